//! The ratios as an SVG chart: a row for each suite and peer, with a dot for each workload.

use crate::report::{Report, Standing};

const WIDTH: f64 = 860.0;
const ROW: f64 = 34.0;
const TOP: f64 = 44.0;
/// Where the logarithmic axis starts and ends, and the ratios there. Dots beyond sit on the ends.
const AXIS: [(f64, f64); 2] = [(240.0, 0.1), (WIDTH - 30.0, 1000.0)];

fn x(ratio: f64) -> f64 {
    let [(left, low), (right, high)] = AXIS;
    left + (right - left) * (ratio.clamp(low, high) / low).ln() / (high / low).ln()
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = escape(text);
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{text}</text>\n")
}

fn line(x: f64, top: f64, bottom: f64, colour: &str, width: u32) -> String {
    format!("<path d='M{x:.1} {top:.1}V{bottom:.1}' stroke='{colour}' stroke-width='{width}'/>\n")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn row(suite: &str, standing: &Standing, y: f64) -> String {
    let mean = standing.geometric_mean();
    let mut svg = label(
        10.0,
        y + 4.0,
        "start",
        &format!("{suite} / {}", standing.peer),
    );
    svg += &label(AXIS[0].0 - 14.0, y + 4.0, "end", &format!("{mean:.1}×"));
    for (index, &(name, ratio)) in standing.ratios.iter().enumerate() {
        // Neighbours in rank lie on different levels, so that they do not hide each other.
        let y = y + (index % 3) as f64 * 6.0 - 6.0;
        let colour = if ratio < 1.0 { "#d55e00" } else { "#0072b2" };
        svg += &format!(
            "<circle cx='{:.1}' cy='{y:.1}' r='3.5' fill='{colour}' opacity='0.7'>\
             <title>{}: {ratio:.2}</title></circle>\n",
            x(ratio),
            escape(name)
        );
    }
    svg + &line(x(mean), y - 13.0, y + 13.0, "#000", 2)
}

pub fn svg(report: &Report) -> String {
    let (mut rows, mut bottom) = (String::new(), TOP);
    for suite in &report.suites {
        for standing in suite.standings() {
            rows += &row(suite.name, &standing, bottom + ROW / 2.0);
            bottom += ROW;
        }
    }
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {}' \
         font-family='sans-serif' font-size='13'>\n\
         <rect width='100%' height='100%' fill='#fff'/>\n",
        bottom + 30.0
    );
    let title =
        "Kleene's speed relative to each peer. A dot is a workload; a bar is the geometric mean.";
    svg += &label(WIDTH / 2.0, 24.0, "middle", title);
    for ratio in [0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0] {
        let colour = if ratio == 1.0 { "#666" } else { "#ddd" };
        svg += &line(x(ratio), TOP, bottom, colour, 1);
        svg += &label(x(ratio), bottom + 18.0, "middle", &format!("{ratio}×"));
    }
    svg + &rows + "</svg>\n"
}
