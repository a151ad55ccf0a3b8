//! Whether a pattern of a spec names a member. As in AspectJ, it is the static type that counts.

use heddle_spec::{FieldPattern, MethodPattern, TypePattern};

use crate::classfile::Member;
use crate::hierarchy::View;

/// `Type.name` takes in subtypes only for a method that `Type` has; `Type+.name` for any.
pub fn method(view: &View, pattern: &MethodPattern, member: Member) -> bool {
    let owner = pattern.owner();
    let is_subtype =
        |class: &str, of: &TypePattern| view.any_supertype(class, |each| of.matches(each));
    pattern.matches_name(member.name)
        && pattern.matches_parameters(member.descriptor, is_subtype)
        && (owner.matches(member.owner)
            || (owner.includes_subtypes() || !pattern.is_constructor())
                && view.any_supertype(member.owner, |each| {
                    owner.matches(each)
                        && (owner.includes_subtypes()
                            || view.has_method(each, member.name, member.descriptor))
                }))
}

pub fn field(view: &View, pattern: &FieldPattern, member: Member) -> bool {
    let owner = pattern.owner();
    pattern.matches_name(member.name)
        && (owner.matches(member.owner)
            || if owner.includes_subtypes() {
                view.any_supertype(member.owner, |each| owner.matches(each))
            } else {
                let declarer = view.field(member.owner, member.name);
                declarer.is_some_and(|(class, _)| owner.matches(&class.name))
            })
}
