// One Plotly figure in a frame. Streamlit calls the default export for each new figure or theme.
const TOOLS = ["toImage", "zoom2d", "pan2d"];
const charts = new WeakMap();
let plotlyLoading = null;

function loadPlotly(address) {
  plotlyLoading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      plotlyLoading = null; // so that the next figure tries again
      reject(new Error(`${address} could not be loaded`));
    };
    document.head.append(script);
  });
  return plotlyLoading;
}

// The page's colours and type, spelled out, as a saved picture has no stylesheet.
function template(element) {
  const theme = (name) => getComputedStyle(element).getPropertyValue(`--st-${name}`).trim();
  const [color, background] = [theme("text-color"), theme("background-color")];
  const font = { color, family: theme("font"), size: 12 };
  const axis = { gridcolor: theme("border-color-light"), title: { font: { size: 14 } } };
  const layout = {
    font,
    title: { font: { size: 16, weight: "bold" } },
    paper_bgcolor: background,
    plot_bgcolor: background,
    xaxis: { ...axis, showgrid: false },
    yaxis: axis,
    margin: { pad: 8 },
    hoverlabel: { bgcolor: background, bordercolor: theme("border-color"), font },
  };
  return { layout };
}

class Chart {
  constructor(parent) {
    this.frame = parent.appendChild(document.createElement("div"));
    this.frame.className = "chart";
    this.plot = this.frame.appendChild(document.createElement("div"));
    this.resizes = new ResizeObserver(() => this.drawSoon());
    this.resizes.observe(this.frame);
  }

  show(figure, options, onClick) {
    Object.assign(this, { figure, options, onClick });
    this.frame.role = options.alt ? "figure" : null;
    this.frame.ariaLabel = options.alt;
    this.reset();
  }

  // Draws the figure as it was sent. Plotly's own reset would go back to the axes of the first
  // figure that this plot ever showed.
  reset = () => {
    const { data, layout } = JSON.parse(this.figure);
    const chosenTool = this.layout?.dragmode ?? layout.dragmode;
    this.layout = { ...layout, dragmode: chosenTool, template: template(this.frame) };
    Object.assign(this, { data, isNew: true });
    this.frame.style.height = this.options.stretches ? "100%" : `${layout.height}px`;
    this.drawSoon();
  };

  // What changes while Plotly is loading is drawn in one go.
  async drawSoon() {
    if (this.frame.ariaBusy === "true") return;
    this.frame.ariaBusy = "true";
    try {
      this.draw(await loadPlotly(this.options.plotlyAddress));
    } catch (error) {
      this.frame.dataset.problem = "The plot could not be drawn. Reload the page.";
      console.error(error);
    } finally {
      this.frame.ariaBusy = "false";
    }
  }

  draw(Plotly) {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const isResized = width !== this.layout.width || height !== this.layout.height;
    if (!width || !height || !(this.isNew || isResized)) return;
    // Plotly has noted any zoom in this layout, so a resized plot keeps it.
    this.layout = { ...this.layout, width, height };
    const isFirst = !this.plot.data;
    const resetButton = { name: "Reset axes", icon: Plotly.Icons.home, click: this.reset };
    Plotly.react(this.plot, this.data, this.layout, {
      displaylogo: false,
      showTips: false,
      doubleClick: false,
      modeBarButtons: [[...TOOLS, resetButton]],
      toImageButtonOptions: this.options.image,
    });
    if (isFirst) this.plot.on("plotly_doubleclick", this.reset);
    if (isFirst && this.options.clickable) {
      this.plot.on("plotly_click", ({ points }) => this.onClick(points[0].customdata));
    }
    this.isNew = false;
    delete this.frame.dataset.problem;
  }

  // Streamlit also calls this clean-up when a newer figure arrives, and the plot must then stay.
  releaseIfGone() {
    if (this.frame.isConnected) return;
    this.resizes.disconnect();
    window.Plotly?.purge(this.plot);
  }
}

export default function ({ data: [figure, options], parentElement, setTriggerValue }) {
  if (!charts.has(parentElement)) charts.set(parentElement, new Chart(parentElement));
  const chart = charts.get(parentElement);
  chart.show(figure, options, (customdata) => setTriggerValue("clicked", customdata));
  return () => chart.releaseIfGone();
}
