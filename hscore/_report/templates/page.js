const figures = JSON.parse(document.getElementById("figures").textContent);
const tabs = [...document.querySelectorAll("nav button")];

function draw(element) {
  const { data, layout } = figures[element.dataset.group][element.dataset.key];
  // The title is a caption here, where it can wrap. It arrives escaped, as Plotly wants it.
  const title = new DOMParser().parseFromString(layout.title.text, "text/html");
  element.previousElementSibling.textContent = title.body.textContent;
  const narrow = element.clientWidth < 500;
  const below = { orientation: "h", x: 0, y: -0.18, yanchor: "top", maxheight: 110 };
  Plotly.newPlot(
    element,
    data,
    {
      ...layout,
      title: null,
      margin: { l: 50, r: 10, t: 28, b: 45 },
      dragmode: narrow ? false : "zoom",
      legend: { ...layout.legend, ...(narrow ? below : {}) },
    },
    {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]],
      toImageButtonOptions: { format: "svg", filename: `${element.dataset.group}-${element.dataset.key}` },
    },
  );
}

function show(id) {
  for (const tab of tabs) {
    const chosen = tab.dataset.panel === id;
    tab.setAttribute("aria-selected", chosen);
    document.getElementById(tab.dataset.panel).hidden = !chosen;
  }
  for (const element of document.querySelectorAll(".plot")) {
    if (element.offsetParent && !element.data) draw(element);
  }
}

for (const control of document.querySelectorAll("[data-panel]")) {
  control.addEventListener("click", () => show(control.dataset.panel));
}
const wanted = [location.hash.slice(1), "d3"].find((id) => tabs.some((tab) => tab.dataset.panel === id));
show(wanted ?? tabs[0]?.dataset.panel);
