// Draws the page's line chart. The same figures are always in a list beside it.

const series = JSON.parse(document.getElementById("chart-data").textContent);
const colour = getComputedStyle(document.documentElement).getPropertyValue("--blue");

new Chart(document.getElementById("chart"), {
  type: "line",
  data: {
    labels: series.labels,
    datasets: [
      { label: series.title, data: series.values.map(Number), borderColor: colour, borderWidth: 2, pointRadius: 0 },
    ],
  },
  options: {
    locale: series.locale,
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: "index", intersect: false },
    plugins: { legend: { display: false } },
    scales: { x: { grid: { display: false }, ticks: { maxTicksLimit: 6, maxRotation: 0 } } },
  },
});
