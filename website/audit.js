// What audit.py runs in each page.
async () => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const files = performance.getEntriesByType("resource")
    .map(({ name }) => decodeURIComponent(new URL(name).pathname.slice(1)))
    .filter((path) => !path.startsWith("_static/") && path !== "searchindex.js"); // all pages share these
  const faults = [], moves = [];
  for (const fold of all("article details")) fold.open = true;
  await document.fonts.ready;

  for (const formula of all("article .math")) {
    const bad = formula.querySelector('.katex-error, [style*="#cc0000"]');
    if (bad || !formula.querySelector(".katex")) faults.push(`formula: ${(bad ?? formula).textContent.slice(0, 80)}`);
  }
  const words = document.createTreeWalker(document.querySelector("article") ?? document.body, NodeFilter.SHOW_TEXT);
  while (words.nextNode()) {
    const { data, parentElement } = words.currentNode;
    if (/\$\$|\\[a-z]{3}/.test(data) && !parentElement.closest(".cell, .math, code, pre, script"))
      faults.push(`LaTeX left as text: ${data.trim().slice(0, 80)}`);
  }
  if (all("article img:not([alt]), article img[alt='']").length) faults.push("a picture has no text alternative");

  for (const explorer of all(".explorer")) {
    const screen = explorer.querySelector(".screen"), title = explorer.ariaLabel;
    const pictures = new Set();
    for (const control of all("[data-labels]", explorer)) {
      const start = control.value;
      for (const stop of [...JSON.parse(control.dataset.labels).keys(), start]) {
        const began = performance.now();
        control.value = stop;
        control.dispatchEvent(new Event("input", { bubbles: true }));
        screen.getBoundingClientRect();
        if (explorer.ariaBusy !== "true") moves.push(performance.now() - began);
        while (explorer.ariaBusy === "true") await new Promise((done) => setTimeout(done, 10));
        if (explorer.querySelector(".status").textContent || !screen.firstChild)
          faults.push(`${title}: no frame for stop ${stop} of ${control.name}`);
        pictures.add(screen.innerHTML);
      }
    }
    if (pictures.size < 2) faults.push(`${title}: its controls change nothing`);
  }

  const page = document.documentElement, article = document.querySelector(".bd-article-container") ?? page;
  const over = Math.max(page.scrollWidth - page.clientWidth, article.scrollWidth - article.clientWidth);
  if (over > 1) faults.push(`overflows by ${over} pixels`);
  return { files, faults, moves, explorers: all(".explorer").length };
}
