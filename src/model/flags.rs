//! A setup as the flags that choose it, ready for a shell.

use super::{Matched, Method, Model, ModelChoices, Scheme, Setup};

#[derive(Default)]
struct Flags(Vec<String>);

impl Flags {
    fn add(&mut self, name: &str, value: &str) {
        let joint = if value.starts_with('-') { '=' } else { ' ' };
        self.0.push(format!("--{name}{joint}{}", quoted(value)));
    }

    /// Adds a flag unless it has its `usual` value.
    fn add_unless<T: PartialEq + ToString>(&mut self, name: &str, value: T, usual: T) {
        if value != usual {
            self.add(name, &value.to_string());
        }
    }

    fn add_target(&mut self, model: &Matched, usual: &Matched) {
        self.add("match", &model.target.name);
        self.0.extend(model.target.flags.iter().map(|flag| quoted(flag)));
        let (own, other) = (model.definition, usual.definition);
        self.add_unless("match-observable", own.observable.name(), other.observable.name());
        self.add_unless("match-particles", own.particles.name(), other.particles.name());
        self.add_unless("match-min-pt", own.min_pt, other.min_pt);
        let [eta, usual_eta] = [own, other].map(|cuts| cuts.max_eta.unwrap_or(f64::INFINITY));
        self.add_unless("match-max-eta", eta, usual_eta);
        self.add_unless("match-scope", model.scope.name(), usual.scope.name());
        self.add_unless("match-events", model.events, usual.events);
        self.0.extend(model.signed.then(|| "--signed".into()));
        self.0.extend(model.unbalanced.then(|| "--unbalanced".into()));
        self.add_unless("inter-strength", model.inter_strength, usual.inter_strength);
    }

    fn add_method(&mut self, method: &Method, usual: &Method) {
        match (method, usual) {
            (Method::Matched(own), Method::Matched(usual)) => return self.add_target(own, usual),
            (Method::Clusters(own), Method::Clusters(usual)) => {
                self.add("method", "clusters");
                self.add_unless("radius", own.radius, usual.radius);
                let (own, usual) = (own.grouping, usual.grouping);
                self.add_unless("n-max", own.n_max, usual.n_max);
                self.add_unless("cluster-edge", own.edge.name(), usual.edge.name());
                self.add_unless("rapidity-span", own.rapidity_span, usual.rapidity_span);
            }
            (Method::Pairs(own), Method::Pairs(usual)) => {
                self.add("method", "pairs");
                self.add_unless("radius", own.radius, usual.radius);
                self.add_unless("strength", own.strength, usual.strength);
                self.add_unless("inter-strength", own.inter_strength, usual.inter_strength);
            }
            _ => unreachable!("both have one method"),
        }
        if let Some(xi) = method.xi().filter(|&xi| Some(xi) != usual.xi()) {
            self.add("xi", &xi.to_string().replace(':', "="));
        }
    }
}

/// As one word of a shell, whatever a user's text holds.
fn quoted(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,:/".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

impl Setup {
    /// Changed lifetimes have no name of a file any more, so `FILE` stands for it.
    pub fn to_flags(&self) -> String {
        let (mut flags, Model { selection, method, .. }) = (Flags::default(), self.central());
        let mut open = ModelChoices { method: Some(method.kind()), ..ModelChoices::default() };
        open.matching.target = method.matched().map(|matched| matched.target.clone());
        let usual = Model::new(&open, None);
        flags.add_method(method, &usual.method);
        flags.add_unless("d-max", selection.d_max, usual.selection.d_max);
        flags.add_unless("flight", selection.flight.name(), usual.selection.flight.name());
        flags.add_unless("seed", selection.seed, usual.selection.seed);
        flags.add_unless("sources", selection.listed_sources(), usual.selection.listed_sources());
        flags.0.extend((!selection.lifetimes.is_empty()).then(|| "--lifetimes FILE".into()));
        for setting in self.models.iter().filter_map(|model| model.setting) {
            flags.add("vary", &setting.to_string());
        }
        flags.add_unless("replicas", self.replicas, 0);
        let listed =
            |schemes: &[Scheme]| Vec::from_iter(schemes.iter().map(|s| s.name())).join(",");
        flags.add_unless("schemes", listed(&self.schemes), listed(&Scheme::ALL));
        flags.add_unless("prefix", self.prefix.as_str(), "BE_");
        self.nominal.iter().for_each(|name| flags.add("nominal", name));
        flags.0.join(" ")
    }
}
