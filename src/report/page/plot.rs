//! Drawing points with error bars as SVG. No text from the user goes in here.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::model::Scheme;
use crate::sums::Estimate;

const SIZE: (u32, u32) = (560, 420);
/// Where a ratio panel begins.
const SPLIT: u32 = 250;
const FONT: (&str, u32) = ("sans-serif", 17);

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// From the colour-blind-safe palette of Okabe and Ito. Each also has its own marker.
pub fn colour(scheme: Option<Scheme>) -> RGBColor {
    match scheme {
        None => RGBColor(70, 70, 70),
        Some(Scheme::Same) => RGBColor(0, 114, 178),
        Some(Scheme::Different) => RGBColor(230, 159, 0),
        Some(Scheme::Both) => RGBColor(0, 158, 115),
    }
}

#[derive(Debug, Default)]
pub struct Series {
    pub scheme: Option<Scheme>,
    pub points: Vec<(f64, Estimate)>,
    pub line: Vec<(f64, f64)>,
}

#[derive(Debug, Default)]
pub struct Panel {
    pub label: &'static str,
    pub series: Vec<Series>,
    /// Whether values are ratios, with a line at 1.
    pub around_one: bool,
    pub logarithmic: bool,
}

#[derive(Debug, Default)]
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
        if self.logarithmic { y.log10() } else { y }
    }

    fn range(&self) -> Range<f64> {
        let points = || self.series.iter().flat_map(|series| &series.points).map(|(_, y)| *y);
        // A few empty bins' error bars must not flatten a ratio.
        let mut errors: Vec<_> = points().map(|y| y.error).filter(|error| *error > 1e-12).collect();
        errors.sort_by(f64::total_cmp);
        let typical = errors.get(errors.len() / 2).filter(|_| self.around_one && errors.len() > 40);
        let shown = points().filter(|y| typical.is_none_or(|typical| y.error <= 6.0 * typical));
        let ends = shown.flat_map(|y| [y.value, y.value - y.error, y.value + y.error]);
        let lines = self.series.iter().flat_map(|series| &series.line).map(|(_, y)| *y);
        let anchor = if self.around_one { 1.0 } else { 0.0 };
        let values =
            ends.chain(lines).chain([anchor]).map(|y| self.scaled(y)).filter(|y| y.abs() < 1e100);
        let (mut low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
        if self.logarithmic {
            low = points().map(|y| y.value.log10()).filter(|y| y.is_finite()).fold(-1.0, f64::min);
            return low - 0.4..0.1;
        }
        let margin = (0.06 * (high - low)).max(1e-3);
        if low == 0.0 && !self.around_one {
            0.0..high + margin
        } else {
            low - margin..high + margin
        }
    }
}

impl Plot {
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
        drawn.map_or_else(
            |_| "<p>This figure could not be drawn.</p>".into(),
            |()| svg.replace(" xmlns=\"http://www.w3.org/2000/svg\"", ""),
        )
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend, Shift>,
        panel: &Panel,
        with_x_axis: bool,
    ) -> Drawn {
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
        let y_text = |y: &f64| match panel.logarithmic {
            true if whole(*y) => tick(10f64.powf(*y)),
            true => String::new(),
            false => tick(*y),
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
        if panel.around_one {
            chart.draw_series(LineSeries::new(
                [(self.x.start, 1.0), (self.x.end, 1.0)],
                colour(None),
            ))?;
        }
        let place = |y: f64| panel.scaled(y).max(y_range.start).min(y_range.end);
        for series in &panel.series {
            let colour = colour(series.scheme);
            let line = series
                .line
                .iter()
                .filter(|(x, y)| y.is_finite() && (self.x.start..=self.x.end).contains(x));
            chart.draw_series(LineSeries::new(
                line.map(|&(x, y)| (x, place(y))),
                colour.stroke_width(2),
            ))?;
            for &(x, y) in
                series.points.iter().filter(|(x, y)| self.x.contains(x) && y.value.is_finite())
            {
                let plane = chart.plotting_area();
                if !y_range.contains(&panel.scaled(y.value)) {
                    let (arrow, rise) = if panel.scaled(y.value) >= y_range.end {
                        ("↑", 0)
                    } else {
                        ("↓", -14)
                    };
                    let mark = Text::new(arrow, (-4, rise), FONT.into_font().color(&colour));
                    plane.draw(&(EmptyElement::at((x, place(y.value))) + mark))?;
                    continue;
                }
                if y.error.is_finite() {
                    plane.draw(&PathElement::new(
                        [(x, place(y.value - y.error)), (x, place(y.value + y.error))],
                        colour,
                    ))?;
                }
                let (at, fill) = (EmptyElement::at((x, place(y.value))), colour.filled());
                match series.scheme {
                    None => Ok(()),
                    Some(Scheme::Same) => plane.draw(&(at + Circle::new((0, 0), 3, fill))),
                    Some(Scheme::Different) => {
                        plane.draw(&(at + TriangleMarker::new((0, 0), 4, fill)))
                    }
                    Some(Scheme::Both) => {
                        plane.draw(&(at + Rectangle::new([(-3, -3), (3, 3)], fill)))
                    }
                }?;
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
