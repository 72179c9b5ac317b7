// Checks numbers worked by hand, by the rules of `slip` in pricing/show/marking.py.
"use strict";
{
  function read(text) {
    const match = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:(%)|\/\s*(\d+\.?\d*))?$/i.exec(text.trim());
    return match ? match[1] / (match[2] ? 100 : (match[3] ?? 1)) : NaN;
  }

  function fault(text, answer, tolerance, slips) {
    text = text.replaceAll("−", "-").replace(/^[[(]|[\])]$/g, "");
    if (answer.length === 1 && /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) text = text.replaceAll(",", "");
    const given = text.split(",").map(read);
    if (!given.every(Number.isFinite)) return "is not a number, such as 0.25, 25% or 1/4.";
    if (given.length !== answer.length)
      return answer.length > 1 ? `should be ${answer.length} numbers.` : "should be a single number. Write decimals with a point.";
    const near = (scale, target, absolute, relative = 1e-12) =>
      given.every((x, n) => Math.abs(scale * x - target[n]) <= absolute + relative * Math.abs(target[n]));
    if (near(1, answer, tolerance)) return "";
    const gap = ([value]) => Math.max(...given.map((x) => Math.abs(x - value)));
    for (const [value, words] of [...slips].sort((a, b) => gap(a) - gap(b)))
      if (near(1, answer.map(() => value), tolerance)) return `is not right. ${words}`;
    if (near(-1, answer, tolerance)) return "has the wrong sign.";
    if (near(0.01, answer, 0, 0.01)) return "looks like a percentage. Give it as a decimal.";
    if (near(1, answer, 4 * tolerance) && near(1, answer, 0, 0.02))
      return `is close, but not within ${tolerance}. Check each step, and keep more digits.`;
    return "is not right.";
  }

  for (const form of document.querySelectorAll(".by-hand")) {
    const { answers, slips, tolerance } = JSON.parse(form.dataset.check);
    const verdict = form.querySelector(".verdict");
    const boxes = [...form.querySelectorAll("input")];
    form.querySelector("button").disabled = false;
    form.addEventListener("input", () => verdict.replaceChildren());
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      verdict.replaceChildren(...boxes.map(({ name, value, previousElementSibling: label }) => {
        const line = document.createElement("p");
        const text = value.trim();
        const words = text && fault(text, answers[name], tolerance, slips[name]);
        const said = name === "answer" ? text : `${label.textContent} = ${text}`;
        line.className = !text ? "untried" : words ? "wrong" : "right";
        line.textContent = !text ? `Not tried yet: ${label.textContent}.` : words ? `✗ ${said} ${words}` : `✓ ${said} is right.`;
        return line;
      }));
    });
  }
}
