// Small mends to a page: folds that open for a link or a printer, search excerpts, and access.
"use strict";
{
  function reveal() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    const back = target?.closest("details.back") ?? target?.parentElement.querySelector(":scope > details.back");
    if (back && !back.open) {
      back.open = true;
      target.scrollIntoView();
    }
  }
  addEventListener("hashchange", reveal);
  addEventListener("load", reveal);

  // A handout has the derivations. Answers, hints and solutions print only if they were opened.
  let opened = [];
  addEventListener("beforeprint", () => {
    opened = [...document.querySelectorAll("article details:not([open], [class])")].filter(
      (fold) => !fold.closest(".cell") && !/^(answer|hint|solution)/i.test(fold.textContent.trim()));
    for (const fold of opened) fold.open = true;
  });
  addEventListener("afterprint", () => opened.forEach((fold) => (fold.open = false)));

  // Sphinx would quote a search result from the theme's menus, which come before the text.
  if (typeof Search !== "undefined") {
    const toText = Search.htmlToText;
    Search.htmlToText = (html, anchor) => {
      const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
      for (const extra of article.querySelectorAll(".cell_output, .notebook-links, summary")) extra.remove();
      for (const formula of article.querySelectorAll(".math")) formula.replaceWith("…");
      return toText(`<div role="main">${article.innerHTML}</div>`, anchor);
    };
  }

  function describe(within) {
    for (const tree of within.querySelectorAll(".pricing-live > svg")) {
      tree.setAttribute("role", "group");
      tree.setAttribute("aria-label", tree.querySelector(":scope > text[font-weight]")?.textContent || "Tree");
    }
  }
  describe(document);
  addEventListener("pricing-frame", (event) => describe(event.target));

  // What scrolls sideways must be within the keyboard's reach.
  addEventListener("load", () => {
    for (const box of document.querySelectorAll(".cell_output, .cell_output .output, .screen, div.math"))
      if (box.scrollWidth > box.clientWidth + 1) box.tabIndex = 0;
  });
}
