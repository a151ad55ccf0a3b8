//! The test methods of JUnit and TestNG, so that a finding can say during which one it arose.
//!
//! They are known by their annotations, which have outlasted every change of the runners.

use super::Method;
use crate::Result;
use crate::advice::Expression;
use crate::classfile::access;
use crate::hierarchy::View;
use crate::plan::{Point, Rank};

const PACKAGES: [&str; 3] = ["org/junit/", "org/junit/jupiter/api/", "org/testng/annotations/"];
const TESTNG: &str = "org/testng/annotations/Test";

/// JUnit 5 marks its own test annotations with this, and users compose theirs from those.
const TESTABLE: &str = "org/junit/platform/commons/annotation/Testable";
const MAX_COMPOSITION: usize = 4;

pub fn select(method: &mut Method) -> Result<()> {
    if is_test(method) {
        let entered =
            method.probe("Tests.entered", [Expression::int(method.site(None)?.0 as i32)])?;
        let token = method.keep(None, Rank::Close, entered);
        method.call((None, Point::FINALLY, Rank::Open), "Tests.left", [token])?;
    }
    Ok(())
}

fn is_test(method: &Method) -> bool {
    let (file, member) = (method.file, method.member);
    if method.declaration.is(access::SYNTHETIC) || member.name.starts_with('<') {
        return false;
    }
    let annotations = file.annotations(Some(method.declaration));
    annotations.iter().any(|annotation| marks_test(method.view, annotation, MAX_COMPOSITION))
        || method.declaration.is(access::PUBLIC)
            && (file.annotations(None).contains(&TESTNG)
                || member.name.starts_with("test")
                    && method
                        .view
                        .any_supertype(member.owner, |each| each == "junit/framework/TestCase"))
}

fn marks_test(view: &View, annotation: &str, depth: usize) -> bool {
    let known = PACKAGES
        .iter()
        .filter_map(|package| annotation.strip_prefix(package))
        .any(|name| name == "Test" || name.starts_with("Before") || name.starts_with("After"));
    known
        || annotation == TESTABLE
        || depth > 0
            && !view.is_jdk(annotation)
            && view.get(annotation).is_some_and(|summary| {
                summary.annotations.iter().any(|meta| marks_test(view, meta, depth - 1))
            })
}
