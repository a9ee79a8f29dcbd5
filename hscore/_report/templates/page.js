const panels = JSON.parse(document.getElementById("figures").textContent);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const tabs = all("nav button");
const picker = document.getElementById("picker");
const boxes = new Map(all("#choices input").map((box) => [box.value, box]));
const narrow = matchMedia("(max-width: 900px)");

let current; // the name of the open panel
let preset = (method) => panels[current].shown.includes(method);
const ticked = new Map(); // the reader's own ticks, which hold in every panel
const isPicked = (method) => ticked.get(method) ?? preset(method);

// The figure as the picker has it. picking.py says what a trace's `meta` holds.
function picked(element) {
  const { data, layout } = structuredClone(panels[element.dataset.group].figures[element.dataset.key]);
  const traces = data.filter((trace) => {
    if (!trace.meta) return true;
    trace.visible = true;
    if (trace.meta.methods.some(isPicked)) return true;
    trace.opacity = trace.meta.unpicked;
    return trace.opacity > 0;
  });
  if (layout.meta.axis) {
    const ends = [...layout.meta.least, ...traces.flatMap((trace) => trace.meta?.span ?? [])];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const margin = 0.06 * (high - low) || 1;
    layout[layout.meta.axis].range = [low - margin, high + margin];
  }
  return { data: traces, layout };
}

function draw(element) {
  const { data, layout } = picked(element);
  // The picker is the methods' legend. What else is drawn is named above the frame.
  for (const trace of data) if (trace.meta) trace.showlegend = false;
  if (layout.yaxis.type === "category") {
    element.style.height = `${Math.max(360, 90 + 17 * data.length)}px`;
  }
  const legend = { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" };
  Plotly.react(
    element,
    data,
    {
      ...layout,
      title: null,
      height: element.clientHeight,
      showlegend: element.dataset.group !== "across" || element.dataset.key === "radius",
      margin: { l: 58, r: 8, t: element.dataset.group === "across" ? 8 : 28, b: 42 },
      dragmode: narrow.matches ? false : "zoom",
      legend: { ...layout.legend, ...legend },
    },
    { responsive: true, displayModeBar: false, doubleClick: "reset" },
  );
}

function save(element) {
  const { data, layout } = picked(element);
  const margin = { l: 60, r: 10, t: 40, b: 50 };
  const title = { ...layout.title, font: { size: 14 } };
  const filename = `${element.dataset.group}-${element.dataset.key}`;
  const size = { width: 760, height: Math.max(420, element.clientHeight, 100 + 20 * data.filter((trace) => trace.showlegend !== false).length) };
  Plotly.downloadImage({ data, layout: { ...layout, title, margin, showlegend: true } }, { format: "svg", filename, ...size });
}

function refresh() {
  if (picker) {
    const here = panels[current].methods.map(([method]) => method);
    for (const method of here) boxes.get(method).checked = isPicked(method);
    const entries = here.filter(isPicked).map((method) => boxes.get(method).nextElementSibling.cloneNode(true));
    document.getElementById("key").replaceChildren(...entries);
    for (const entry of all("details.method")) entry.open = isPicked(entry.dataset.method);
  }
  for (const element of all(".plot")) if (element.offsetParent) draw(element);
}

function show(name) {
  current = name;
  for (const tab of tabs) {
    const chosen = tab.dataset.panel === name;
    tab.setAttribute("aria-selected", chosen);
    document.getElementById(tab.dataset.panel).hidden = !chosen;
  }
  if (picker) {
    picker.hidden = !panels[name].methods.length;
    const labels = panels[name].methods.map(([method, score]) => {
      const label = boxes.get(method).parentElement;
      label.lastElementChild.textContent = score;
      return label;
    });
    document.getElementById("choices").replaceChildren(...labels);
  }
  refresh();
}

for (const control of all("[data-panel]")) {
  control.addEventListener("click", () => {
    show(control.dataset.panel);
    const panel = document.getElementById(current);
    if (panel.getBoundingClientRect().top < 0) panel.scrollIntoView();
  });
}
for (const button of all(".save")) {
  button.addEventListener("click", () => save(button.closest("figure").querySelector(".plot")));
}
for (const [method, box] of boxes) {
  box.addEventListener("change", () => {
    ticked.set(method, box.checked);
    refresh();
  });
}
const presets = { default: preset, all: () => true, none: () => false };
for (const button of all("[data-preset]")) {
  button.addEventListener("click", () => {
    preset = presets[button.dataset.preset] ?? ((method) => JSON.parse(button.dataset.methods).includes(method));
    ticked.clear();
    refresh();
  });
}
if (picker) {
  picker.open = !narrow.matches;
  narrow.addEventListener("change", () => (picker.open = !narrow.matches));
  const nav = document.querySelector("nav"); // the picker sticks below it, however it wraps
  new ResizeObserver(() => document.body.style.setProperty("--tabs", `${nav.offsetHeight}px`)).observe(nav);
}
const names = tabs.map((tab) => tab.dataset.panel);
const firstDimension = names.find((name) => /^d\d/.test(name));
show([location.hash.slice(1), "d3", firstDimension].find((name) => names.includes(name)) ?? names[0]);
