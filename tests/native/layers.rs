//! Imports point one way: see docs/architecture.md.

use std::{fs, path::Path};

const LOOP: [&str; 5] = ["table", "effect", "event", "subscription", "store"];
const OF_THE_PAGE: [&str; 6] =
    ["leptos", "web_sys", "js_sys", "gloo", "wasm_bindgen", "wasm_bindgen_futures"];

/// Without comments.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join(" ")
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The paths that `tree` starts with: `a::{b, c}` is `a::b` and `a::c`.
fn paths(tree: &str) -> Vec<Vec<&str>> {
    let (mut found, mut path, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for piece in tree.split_inclusive(|c: char| !c.is_alphanumeric() && !"_: ".contains(c)) {
        path.extend(words(piece));
        match piece.chars().last() {
            Some('{') if piece.ends_with("::{") || piece == "{" => {
                open.push(path.len());
                continue;
            }
            Some('}') => drop(open.pop()),
            _ => {}
        }
        found.push(path.clone());
        let Some(len) = open.last() else { break };
        path.truncate(*len);
    }
    found
}

fn files(folder: &Path) -> Vec<std::path::PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

#[test]
fn no_folder_imports_one_above_it_and_the_loop_knows_no_page() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = code(&src.join("lib.rs"));
    let declared = lib.split("mod ").skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
    let layers: Vec<_> = declared.filter(|name| src.join(name).is_dir()).collect();
    assert_eq!(layers[1..=LOOP.len()], LOOP);
    let exports: Vec<_> = lib.split("pub use self::").skip(1).flat_map(paths).collect();

    let mut faults = Vec::new();
    for (rank, layer) in layers.iter().enumerate() {
        for file in files(&src.join(layer)) {
            let (code, name) = (code(&file), file.strip_prefix(&src).unwrap());
            let mut report = |what: &str| faults.push(format!("{} {what}", name.display()));
            let own = name.with_extension("");
            let own: Vec<_> =
                own.iter().flat_map(|it| it.to_str()).filter(|it| *it != "mod").collect();
            for path in code.split("crate::").skip(1).flat_map(paths).filter(|it| !it.is_empty()) {
                let home = exports.iter().find(|it| it.last() == path.first()).unwrap_or(&path);
                let is_other_part =
                    [*layer, home[0]] == ["optional"; 2] && home.get(1) != own.get(1);
                if layers[rank + 1..].contains(&home[0]) || is_other_part {
                    report(&format!("imports {}", home.join("::")));
                }
            }
            let to_the_top = if *layer == "optional" { own.len() - 1 } else { own.len() };
            if to_the_top > 0 && code.contains(&"super::".repeat(to_the_top)) {
                report("leaves its folder by `super`: use `crate`");
            }
            let of_the_page = words(&code).find(|word| OF_THE_PAGE.contains(word));
            of_the_page
                .filter(|_| LOOP.contains(layer))
                .inspect(|it| report(&format!("uses {it}")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
