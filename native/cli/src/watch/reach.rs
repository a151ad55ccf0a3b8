//! The patterns of `--include` that matched no class in any JVM.

use std::collections::BTreeSet;

use heddle_options::collect::Jvm;

/// A sentence for each. Of a JVM that did not finish, every pattern may have matched.
pub fn misses(include: &[String], jvms: &[Jvm]) -> Vec<String> {
    let missed = |pattern: &&str| {
        !jvms.is_empty()
            && jvms.iter().all(|jvm| jvm.reach.unmatched.iter().any(|it| it == pattern))
    };
    let describe = |pattern| {
        let hint = nearest(pattern, jvms).map(|package| format!("; did you mean `{package}`?"));
        format!("--include `{pattern}` matched no class in any JVM{}", hint.unwrap_or_default())
    };
    include.iter().map(|pattern| pattern.trim()).filter(missed).map(describe).collect()
}

fn nearest(pattern: &str, jvms: &[Jvm]) -> Option<String> {
    let meant = pattern.split('*').next().unwrap_or_default().trim_end_matches(['.', '+']);
    let packages = jvms.iter().flat_map(|jvm| &jvm.reach.packages);
    let with_parents = packages.flat_map(|package| {
        let ends = package.match_indices('.').map(|(end, _)| end).chain([package.len()]);
        ends.map(|end| &package[..end])
    });
    let known = Vec::from_iter(with_parents.collect::<BTreeSet<_>>());
    let last = meant.rsplit('.').next().filter(|last| !last.is_empty())?;
    // The name as it is, then without a class at its end, then under another parent.
    let found = heddle_text::nearest(meant, &known)
        .or_else(|| heddle_text::nearest(meant.rsplit_once('.')?.0, &known))
        .or_else(|| known.iter().copied().find(|it| it.rsplit('.').next() == Some(last)));
    found.map(String::from)
}
