// Draws the page's charts. The same figures are always in a list beside each.

const colour = getComputedStyle(document.documentElement).getPropertyValue("--blue");
const edge = { borderColor: "#774a00", borderWidth: 1.5, borderDash: [5, 4], pointRadius: 0 };

for (const canvas of document.querySelectorAll(".chart canvas")) {
  const series = JSON.parse(canvas.nextElementSibling.textContent);
  const isBar = series.type === "bar";
  // A band is drawn on both sides of zero.
  const band = (series.band ? [1, -1] : []).map((sign) => ({
    ...edge,
    label: series.band.title,
    data: series.band.values.map((value) => sign * value),
  }));
  const look = isBar ? { backgroundColor: colour, maxBarThickness: 48 } : { borderColor: colour, borderWidth: 2, pointRadius: 0 };
  new Chart(canvas, {
    type: series.type ?? "line",
    data: { labels: series.labels, datasets: [{ label: series.title, data: series.values.map(Number), ...look }, ...band] },
    options: {
      locale: series.locale,
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { display: band.length > 0, labels: { boxHeight: 0, filter: (item) => item.datasetIndex < 2 } } },
      scales: {
        x: { grid: { display: false }, ticks: isBar ? {} : { maxTicksLimit: 6, maxRotation: 0 } },
        y: { title: { display: isBar, text: series.title } },
      },
    },
  });
}
