//! Pieces of HTML.

use super::tables::Table;

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn table(rows: Table) -> String {
    let mut html = String::new();
    for (index, cells) in rows.iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        let cells = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell)));
        html += &format!("<tr>{}</tr>\n", String::from_iter(cells));
    }
    format!("<div class=\"table\"><table>\n{html}</table></div>\n")
}

pub fn section(title: &str, text: &str, parts: &[String]) -> String {
    let parts = parts.concat();
    format!("<h2>{title}</h2>\n<p class=\"quiet\">{text}</p>\n<div class=\"row\">\n{parts}</div>\n")
}

/// A section that shows only its title until the reader opens it.
pub fn folded(section: &str) -> String {
    let Some((title, rest)) = section.split_once('\n') else { return String::new() };
    format!("<details><summary>{title}</summary>\n{rest}</details>\n")
}
