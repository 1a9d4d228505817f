use std::{env, error::Error, fs, path::PathBuf};

/// The page with all but its Rust blocks blanked, so that an error has the page's line number.
fn code_of(page: &str) -> String {
    let mut is_inside = false;
    let lines = page.lines().map(|line| match line.strip_prefix("```") {
        Some(language) => {
            is_inside = language.starts_with("rust");
            ""
        }
        None if is_inside => line,
        None => "",
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../../README.md\ncargo::rerun-if-changed=../../docs");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut pages = vec![PathBuf::from("../../README.md")];
    for entry in fs::read_dir("../../docs")? {
        pages.push(entry?.path());
    }
    let mut modules = String::new();
    for page in pages.iter().filter(|page| page.extension().is_some_and(|it| it == "md")) {
        let stem = page.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.to_lowercase().replace('-', "_");
        fs::write(out.join(format!("{name}.rs")), code_of(&fs::read_to_string(page)?))?;
        modules += &format!("mod {name};\n");
    }
    Ok(fs::write(out.join("pages.rs"), modules)?)
}
