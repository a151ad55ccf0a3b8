//! Writes scripts as Java, on top of `tests/programs/generated/Stage.java`.

use super::model::{Action, MARKS, Script};

#[derive(Default)]
pub struct Source {
    pub text: String,
    /// For each script, the line of each mark.
    pub mark_lines: Vec<[usize; MARKS]>,
    lines: usize,
}

impl Source {
    pub fn of(scripts: &[Script]) -> Self {
        let mut source = Self::default();
        source.line("import static java.util.concurrent.TimeUnit.SECONDS;");
        source.line("public final class Generated {");
        source.line("public static void main(String[] args) throws Exception {");
        for index in 0..scripts.len() {
            source.line(&format!("new Script{index}().perform(false);"));
            source.line(&format!("new Script{index}().perform(true);"));
        }
        source.line("}");
        for (index, script) in scripts.iter().enumerate() {
            source.script(index, script);
        }
        source.line("}");
        source
    }

    fn script(&mut self, index: usize, script: &Script) {
        let Script { seed, threads, steps, .. } = script;
        self.line(&format!("static final class Script{index} extends Stage {{"));
        self.line(&format!("Script{index}() {{ super({seed}L, {threads}, {}); }}", steps.len()));
        for class in (0..MARKS).map(|i| format!("Lazy{i}")) {
            if script.to_string().contains(&class) {
                self.line(&format!(
                    "static class {class} {{ static Object VALUE = new Object(); }}"
                ));
            }
        }
        self.line("@Override void play(int thread) throws Exception {");
        let mut mark_lines = [0; MARKS];
        for (turn, step) in steps.iter().enumerate() {
            let code = match &step.action {
                Action::Java(code) => code.clone(),
                &Action::Mark(mark) => {
                    mark_lines[mark] = self.lines + 1;
                    mark_statement(index, mark)
                }
            };
            let thread = step.thread;
            self.line(&format!(
                "if (thread == {thread}) {{ await({turn}); {code} pass({turn}); }}"
            ));
        }
        self.line("}}");
        self.mark_lines.push(mark_lines);
    }

    fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
        self.lines += 1;
    }
}

/// A mark is one side of a slice per other mark, so each pair is judged, and reported, on its own.
fn mark_statement(script: usize, mark: usize) -> String {
    let base = script * MARKS * MARKS;
    format!(
        "if (live) for (int other = 0; other < {MARKS}; other++) {{ \
         if (other < {mark}) Stage.later({base} + other * {MARKS} + {mark}); \
         if (other > {mark}) Stage.earlier({base} + {mark} * {MARKS} + other); }}"
    )
}
