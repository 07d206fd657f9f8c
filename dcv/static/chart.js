// Draws the page's line chart. The same figures are always in a list beside it.

const series = JSON.parse(document.getElementById("chart-data").textContent);
const colour = getComputedStyle(document.documentElement).getPropertyValue("--blue");
// A band is drawn on both sides of zero.
const edge = { borderColor: "#774a00", borderWidth: 1.5, borderDash: [5, 4], pointRadius: 0 };
const band = (series.band ? [1, -1] : []).map((sign) => ({
  ...edge,
  label: series.band.title,
  data: series.band.values.map((value) => sign * value),
}));

new Chart(document.getElementById("chart"), {
  type: "line",
  data: {
    labels: series.labels,
    datasets: [
      { label: series.title, data: series.values.map(Number), borderColor: colour, borderWidth: 2, pointRadius: 0 },
      ...band,
    ],
  },
  options: {
    locale: series.locale,
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: "index", intersect: false },
    plugins: { legend: { display: band.length > 0, labels: { boxHeight: 0, filter: (item) => item.datasetIndex < 2 } } },
    scales: { x: { grid: { display: false }, ticks: { maxTicksLimit: 6, maxRotation: 0 } } },
  },
});
