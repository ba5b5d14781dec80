//! The values that a method or a preset starts from. `docs/method.md` says where they come from.

use super::{MethodKind, Model, Preset, Xi};

fn xi_of_pairs(same: f64, different: f64) -> Xi {
    Xi { single: same, sw: same, dw: different, ..Xi::default() }
}

impl MethodKind {
    pub(crate) fn default_xi(self) -> Xi {
        match self {
            Self::Clusters => Xi::default(),
            Self::Pairs => xi_of_pairs(1.12, 1.18),
        }
    }

    /// Whether the method has a parameter, which is named as its flag is.
    pub(crate) fn uses(self, parameter: &str) -> bool {
        match parameter {
            "n-max" | "cluster-edge" | "rapidity-span" | "xi sw+dw" => self == Self::Clusters,
            "strength" | "inter-strength" => self == Self::Pairs,
            _ => true,
        }
    }
}

impl Model {
    /// A ξ has no meaning for another method, so it goes back to that one's default.
    pub fn set_method(&mut self, method: MethodKind) {
        if method != self.method {
            self.method = method;
            self.xi = method.default_xi();
        }
    }

    pub fn set_preset(&mut self, preset: Preset) {
        (self.method, self.radius, self.strength, self.xi) = match preset {
            Preset::Paper => (MethodKind::Clusters, Self::default().radius, 1.0, Xi::default()),
            Preset::Lep => (MethodKind::Pairs, 0.8, 1.7, xi_of_pairs(1.03, 1.10)),
            Preset::Lhc => (MethodKind::Pairs, 1.3, 1.0, xi_of_pairs(1.38, 1.38)),
        };
        self.inter_strength = 1.0;
    }

    /// The ξ that gives this model a mean near 1 at LEP, if that is known.
    pub fn known_xi(&self) -> Option<Xi> {
        let mut known = [Self::default(), Self::default(), Self::default()];
        known[1].set_method(MethodKind::Pairs);
        known[2].set_preset(Preset::Lep);
        let shape =
            |m: &Self| (m.method, m.radius, m.d_max, m.n_max, m.cluster_edge, m.rapidity_span);
        known.iter().find(|model| shape(model) == shape(self)).map(|model| model.xi)
    }
}
