//! Every scene and command in the README and the manual is run.

use crate::program::Folder;

/// Each page's fenced blocks, as their tag and their text.
fn pages() -> Vec<Vec<(String, String)>> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let blocks = |text: String| {
        text.split("```")
            .skip(1)
            .step_by(2)
            .map(|block| block.split_once('\n').unwrap())
            .map(|(tag, text)| (tag.to_owned(), text.to_owned()))
            .collect()
    };
    paths
        .filter(|path| path.is_file())
        .map(|path| blocks(std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// A `grow` block is saved as example.grow, and must pass `check`. In a `console` block, each line
/// `$ arbora …` must succeed and print the lines that follow it, if any do.
#[test]
fn every_example_runs() {
    let mut count = 0;
    for page in pages() {
        let folder = Folder::new();
        std::fs::create_dir_all(folder.path("docs/images")).unwrap();
        for (tag, text) in page {
            if tag == "grow" {
                folder.write("example.grow", &text);
                assert_eq!(folder.run("check example.grow").err, "", "{text}");
                count += 1;
            }
            for call in text.split("$ arbora ").skip(1).filter(|_| tag == "console") {
                let (arguments, expected) = call.split_once('\n').unwrap();
                let printed = folder.ask(arguments);
                assert!(
                    expected.is_empty() || printed == expected,
                    "arbora {arguments}\n{printed}"
                );
                count += 1;
            }
        }
    }
    assert!(count > 0);
}
