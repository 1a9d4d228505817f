//! The board as a file for a spreadsheet.

use leptos_domino::browser::File;

use crate::api::Issue;

/// A spreadsheet would run text that starts like a formula.
fn cell(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

pub fn csv(issues: &[Issue]) -> File {
    // The mark tells a spreadsheet that it is UTF-8.
    let mut text = "\u{feff}Title,Status,Priority,Due,Description\r\n".to_owned();
    for Issue { status, details, .. } in issues {
        let (priority, due) = (format!("{:?}", details.priority), details.due.map(String::from));
        let cells = [
            &details.title,
            status.name(),
            &priority,
            &due.unwrap_or_default(),
            &details.description,
        ];
        text += &(cells.map(cell).join(",") + "\r\n");
    }
    File::new("issues.csv", "text/csv", text)
}
