//! Imports point one way: see docs/architecture.md.

use std::{fs, path::Path};

const LOOP: [&str; 5] = ["table", "effect", "event", "subscription", "store"];
const OF_THE_PAGE: [&str; 6] =
    ["leptos", "web_sys", "js_sys", "gloo", "wasm_bindgen", "wasm_bindgen_futures"];

/// Without comments and unit tests.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let lines = lines.filter(|line| !line.trim_start().starts_with("//"));
    lines.map(|line| line.split(" //").next().unwrap()).collect::<Vec<_>>().join(" ")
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
        if words(piece).next().is_some() || piece == "*" {
            found.push(path.clone());
        }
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
    assert_eq!(fs::read_dir(&src).unwrap().count(), layers.len() + 2, "a file has no layer");
    let readme = fs::read_to_string(src.join("README.md")).unwrap();
    assert_eq!(readme.split('`').skip(1).step_by(2).collect::<Vec<_>>(), layers);

    // Where each name at the top of the crate is from: `["optional", "form"]` for `form`.
    let owned = |path: Vec<&str>| path.into_iter().map(String::from).collect::<Vec<_>>();
    let mut homes: Vec<_> =
        lib.split("pub use self::").skip(1).flat_map(paths).map(owned).collect();
    let all: Vec<_> = layers
        .iter()
        .flat_map(|layer| files(&src.join(layer)))
        .map(|file| {
            let name = file.strip_prefix(&src).unwrap().with_extension("");
            (
                owned(name.iter().flat_map(|it| it.to_str()).filter(|it| *it != "mod").collect()),
                code(&file),
            )
        })
        .collect();
    for (own, code) in &all {
        let macros =
            code.split("#[macro_export] macro_rules! ").skip(1).flat_map(|it| words(it).next());
        homes.extend(macros.map(|name| [&own[..], &[name.to_owned()]].concat()));
    }

    let mut faults = Vec::new();
    let rank =
        |path: &[String]| layers.iter().position(|it| Some(*it) == path.first().map(|it| &**it));
    for (own, code) in &all {
        let mut report = |what: &str| faults.push(format!("{} {what}", own.join("/")));
        for path in code.split("crate::").skip(1).flat_map(paths).map(owned) {
            let home = homes.iter().find(|it| it.last() == path.first()).unwrap_or(&path);
            // The prelude and `*` have no rank, since they reach everything.
            if rank(home).is_none_or(|home| Some(home) > rank(own))
                || own[0] == "optional" && home[0] == "optional" && home.get(1) != own.get(1)
            {
                report(&format!("imports crate::{}", home.join("::")));
            }
        }
        let to_the_top = own.len() - usize::from(own[0] == "optional");
        if to_the_top > 0 && code.contains(&"super::".repeat(to_the_top)) {
            report("leaves its folder by `super`: use `crate`");
        }
        let barred = match &*own[0] {
            "platform" => &OF_THE_PAGE[..1],
            layer if LOOP.contains(&layer) => &OF_THE_PAGE,
            _ => &[],
        };
        words(code).find(|word| barred.contains(word)).inspect(|it| report(&format!("uses {it}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
