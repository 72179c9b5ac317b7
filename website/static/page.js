// Folds that open for a link and for the printer, and names for what a screen reader meets.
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
