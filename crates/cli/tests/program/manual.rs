//! The commands in the manual.

use crate::sandbox::*;

/// In a `console` block, a line that starts with `$` is run, and the lines after it are its output.
#[test]
fn the_commands_of_the_manual_print_what_it_shows() {
    for page in ["cli.md", "other-systems.md", "recipes.md"] {
        let path = format!("{}/../../docs/{page}", env!("CARGO_MANIFEST_DIR"));
        let (sandbox, text) = (Sandbox::new(), std::fs::read_to_string(path).unwrap());
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        let steps = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
        assert!(!steps.is_empty(), "{page}");
        for step in steps {
            let (command, output) = step.split_once('\n').unwrap_or((step, ""));
            assert_eq!(sandbox.shell(command).ok().trim_end(), output.trim_end(), "{command}");
        }
    }
}
