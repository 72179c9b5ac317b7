// Swaps an explorer's frames as its controls move. website/frames.py packs them.
"use strict";
{
  const arrivals = new Map();
  window.pricingFrames = (name, data) => arrivals.set(name, data);

  async function load({ pack, src }) {
    await new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })));
    const text = atob(arrivals.get(pack));
    arrivals.delete(pack);
    const bytes = new Uint8Array(text.length).map((_, n) => text.charCodeAt(n));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    const [elements, rows] = await new Response(stream).json();
    return (number) => {
      let at = 0;
      return rows[number].map((step) => elements[(at += step)]).join("");
    };
  }

  for (const explorer of document.querySelectorAll(".explorer")) {
    const form = explorer.querySelector(".controls");
    const screen = explorer.querySelector(".screen");
    const status = explorer.querySelector(".status");
    // A control may be called "reset" or "elements", which would hide the form's own.
    const controls = [...explorer.querySelectorAll("[data-labels]")];
    const labels = controls.map((control) => JSON.parse(control.dataset.labels));
    const wanted = () => controls.reduce((sum, x, n) => sum * labels[n].length + Number(x.value), 0);
    const start = controls.map((x) => x.defaultValue ?? x.querySelector("[selected]").value);
    let frame, loading, shown;

    function show() {
      controls.forEach((control, n) => {
        if (control.type !== "range") return;
        control.nextElementSibling.textContent = labels[n][control.value];
        control.setAttribute("aria-valuetext", labels[n][control.value]);
      });
      shown ??= wanted();
      if (frame && shown !== wanted()) {
        const scrolled = screen.querySelector(".pricing-live")?.scrollLeft;
        screen.style.minHeight = `${screen.offsetHeight}px`; // so that the page below stays still
        screen.innerHTML = frame((shown = wanted()));
        if (scrolled) screen.querySelector(".pricing-live")?.scrollTo(scrolled, 0);
        screen.dispatchEvent(new Event("pricing-frame", { bubbles: true }));
      }
      // Until the frames arrive, the picture is not that of the controls, so it is hidden.
      explorer.setAttribute("aria-busy", shown !== wanted());
      status.textContent = shown === wanted() ? "" : "Loading the pictures …";
    }

    function reset() {
      controls.forEach((control, n) => (control.value = start[n]));
      show();
    }

    function fetchFrames() {
      loading ??= load(explorer.dataset).then(
        (loaded) => {
          frame = loaded;
          show();
        },
        () => {
          loading = undefined;
          reset();
          status.textContent = "The pictures could not be loaded. Check the connection, and try again.";
        },
      );
    }

    for (const event of ["pointerdown", "focusin", "input"]) form.addEventListener(event, fetchFrames);
    form.addEventListener("input", show);
    form.addEventListener("submit", (event) => event.preventDefault());
    form.addEventListener("reset", (event) => {
      event.preventDefault();
      reset();
    });
    for (const field of explorer.querySelectorAll(".controls [disabled]")) field.disabled = false;
    reset();
  }
}
