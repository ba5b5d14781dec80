//! The rules that a part's factors were worked out by, so that unlike parts do not merge.

use std::collections::BTreeMap;

use crate::model::{MethodKind, Setup};
use crate::physics::lifetimes;

/// By name, a revision. Raise one here with every change that alters factors.
pub type Rules = BTreeMap<String, String>;

pub fn rules_of(setup: &Setup) -> Rules {
    let mut rules = vec![("participants", "5".to_owned()), ("lifetimes", lifetimes::table_hash())];
    for method in setup.models.iter().map(|model| model.method.kind()) {
        let revision = match method {
            MethodKind::Clusters => "1",
            MethodKind::Pairs => "1",
            MethodKind::Matched => "1",
        };
        rules.push((method.name(), revision.to_owned()));
    }
    rules.into_iter().map(|(name, revision)| (name.to_owned(), revision)).collect()
}

/// Names the first rule in which two parts differ.
pub fn difference(a: &Rules, b: &Rules) -> Option<String> {
    let name = a.keys().chain(b.keys()).find(|name| a.get(*name) != b.get(*name))?;
    let revision = |rules: &Rules| rules.get(name).map_or("none", String::as_str).to_owned();
    Some(format!("the rule for {name} has revision {} against {}", revision(a), revision(b)))
}
