//! Drawing points with error bars as SVG. No text from the user goes in here.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::model::Scheme::{self, Both, Different, Same};
use crate::sums::Estimate;

const SIZE: (u32, u32) = (560, 420);
/// Where a ratio panel begins.
const SPLIT: u32 = 250;
const FONT: (&str, u32) = ("sans-serif", 17);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// From the colour-blind-safe palette of Okabe and Ito. Each also has its own marker.
pub fn colour(scheme: Option<Scheme>) -> RGBColor {
    match scheme {
        None => RGBColor(70, 70, 70),
        Some(Same) => RGBColor(0, 114, 178),
        Some(Different) => RGBColor(230, 159, 0),
        Some(Both) => RGBColor(0, 158, 115),
    }
}

#[derive(Debug)]
pub struct Series {
    pub scheme: Option<Scheme>,
    pub points: Vec<(f64, Estimate)>,
    pub line: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with a line at 1.
    Ratio,
    Logarithmic,
}

#[derive(Debug)]
pub struct Panel {
    pub label: &'static str,
    pub series: Vec<Series>,
    pub scale: Scale,
}

#[derive(Debug)]
pub struct Plot {
    pub x_label: &'static str,
    pub x: Range<f64>,
    /// Names for the whole numbers on the x axis.
    pub categories: Vec<&'static str>,
    /// The main panel, and perhaps a ratio panel.
    pub panels: Vec<Panel>,
}

impl Panel {
    fn scaled(&self, y: f64) -> f64 {
        if self.scale == Scale::Logarithmic { y.log10() } else { y }
    }

    fn range(&self) -> Range<f64> {
        let points = || self.series.iter().flat_map(|series| &series.points).map(|(_, y)| *y);
        if self.scale == Scale::Logarithmic {
            let logs = points().map(|y| y.value.log10()).filter(|y| y.is_finite());
            return logs.fold(-1.0, f64::min) - 0.4..0.1;
        }
        let is_ratio = self.scale == Scale::Ratio;
        // A few empty bins' error bars must not flatten a ratio.
        let mut errors: Vec<_> = points().map(|y| y.error).filter(|error| *error > 1e-12).collect();
        errors.sort_by(f64::total_cmp);
        let typical = errors.get(errors.len() / 2).filter(|_| is_ratio && errors.len() > 40);
        let is_telling = |y: &Estimate| y.error < 0.5 * (y.value - 1.0).abs();
        let shown = points()
            .filter(|y| is_telling(y) || typical.is_none_or(|usual| y.error <= 6.0 * usual));
        let ends = shown.flat_map(|y| [y.value, y.value - y.error, y.value + y.error]);
        let lines = self.series.iter().flat_map(|series| &series.line).map(|(_, y)| *y);
        let anchor = if is_ratio { 1.0 } else { 0.0 };
        let (mut low, mut high): (f64, f64) = (anchor, anchor);
        for y in ends.chain(lines).filter(|y| y.abs() < 1e100) {
            (low, high) = (low.min(y), high.max(y));
        }
        let margin = (0.06 * (high - low)).max(1e-3);
        if low == 0.0 && !is_ratio { 0.0..high + margin } else { low - margin..high + margin }
    }
}

impl Plot {
    pub fn new(x_label: &'static str, x: Range<f64>, panels: Vec<Panel>) -> Self {
        Self { x_label, x, categories: Vec::new(), panels }
    }

    pub fn to_svg(&self) -> String {
        let mut svg = String::new();
        let drawn = {
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            match self.panels.as_slice() {
                [main, ratio] => {
                    let (upper, lower) = area.split_vertically(SPLIT);
                    self.draw(&upper, main, false).and_then(|()| self.draw(&lower, ratio, true))
                }
                panels => panels.iter().try_for_each(|panel| self.draw(&area, panel, true)),
            }
            .and_then(|()| area.present())
        };
        // Inline SVG needs no namespace, and the page then holds no address at all.
        match drawn {
            Ok(()) => svg.replace(" xmlns=\"http://www.w3.org/2000/svg\"", ""),
            Err(_) => "<p>This figure could not be drawn.</p>".into(),
        }
    }

    fn draw(&self, area: &Area, panel: &Panel, with_x_axis: bool) -> Drawn {
        let y_range = panel.range();
        let mut chart = ChartBuilder::on(area)
            .margin(6)
            .margin_right(18)
            .x_label_area_size(if with_x_axis { 44 } else { 0 })
            .y_label_area_size(74)
            .build_cartesian_2d(self.x.clone(), y_range.clone())?;
        let whole = |value: f64| (value - value.round()).abs() < 1e-6;
        let x_text = |x: &f64| match self.categories.get(x.round() as usize) {
            _ if self.categories.is_empty() => tick(*x),
            Some(name) if whole(*x) => (*name).to_owned(),
            _ => String::new(),
        };
        let y_text = |y: &f64| match panel.scale {
            Scale::Logarithmic if whole(*y) => tick(10f64.powf(*y)),
            Scale::Logarithmic => String::new(),
            Scale::Linear | Scale::Ratio => tick(*y),
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232))
            .x_labels(10.max(self.categories.len() + 1))
            .y_labels(if self.panels.len() > 1 && with_x_axis { 5 } else { 8 })
            .x_label_formatter(&x_text)
            .y_label_formatter(&y_text)
            .label_style(FONT)
            .x_desc(self.x_label)
            .y_desc(panel.label)
            .draw()?;
        let Range { start: left, end: right } = self.x;
        if panel.scale == Scale::Ratio {
            chart.draw_series(LineSeries::new([(left, 1.0), (right, 1.0)], colour(None)))?;
        }
        let place = |y: f64| panel.scaled(y).max(y_range.start).min(y_range.end);
        for Series { scheme, points, line } in &panel.series {
            let colour = colour(*scheme);
            let line = line.iter().filter(|(x, y)| y.is_finite() && (left..=right).contains(x));
            let line = line.map(|&(x, y)| (x, place(y)));
            chart.draw_series(LineSeries::new(line, colour.stroke_width(2)))?;
            let plane = chart.plotting_area();
            for &(x, y) in points.iter().filter(|(x, y)| self.x.contains(x) && y.value.is_finite())
            {
                let (at, fill) = (EmptyElement::at((x, place(y.value))), colour.filled());
                if !y_range.contains(&panel.scaled(y.value)) {
                    let is_above = panel.scaled(y.value) >= y_range.end;
                    let (arrow, rise) = if is_above { ("↑", 0) } else { ("↓", -14) };
                    let mark = Text::new(arrow, (-4, rise), FONT.into_font().color(&colour));
                    plane.draw(&(at + mark))?;
                    continue;
                }
                if y.error.is_finite() {
                    let bar = [(x, place(y.value - y.error)), (x, place(y.value + y.error))];
                    plane.draw(&PathElement::new(bar, colour))?;
                }
                match scheme {
                    None => {}
                    Some(Same) => plane.draw(&(at + Circle::new((0, 0), 3, fill)))?,
                    Some(Different) => plane.draw(&(at + TriangleMarker::new((0, 0), 4, fill)))?,
                    Some(Both) => plane.draw(&(at + Rectangle::new([(-3, -3), (3, 3)], fill)))?,
                }
            }
        }
        Ok(())
    }
}

fn tick(value: f64) -> String {
    if value != 0.0 && !(9e-5..1e6).contains(&value.abs()) && value.abs() > 1e-12 {
        return format!("{value:.0e}");
    }
    format!("{}", (value * 1e6).round() / 1e6 + 0.0)
}
