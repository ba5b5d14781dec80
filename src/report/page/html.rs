//! Pieces of HTML.

use super::tables::Table;

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn table(rows: Table) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cells: Vec<_> =
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr>{}</tr>\n", cells.concat())
    };
    format!(
        "<div class=\"table\"><table>\n{}</table></div>\n",
        rows.iter().enumerate().map(row).collect::<String>()
    )
}

pub fn section(title: &str, text: &str, parts: &[String]) -> String {
    format!(
        "<h2>{title}</h2>\n<p class=\"quiet\">{text}</p>\n<div class=\"row\">\n{}</div>\n",
        parts.concat()
    )
}
