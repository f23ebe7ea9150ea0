//! What each source of settings gives, and which source outranks which.

use super::table::SettingValues;
use crate::base::params::Params;

/// All that one source gives: the flags, the variables or the file.
///
/// Its values are parsed as they are read, so a mistake shows even if another source overrides it.
#[derive(Clone, Default)]
pub(super) struct Layer {
    pub(super) values: SettingValues,
    pub(super) params: Params,
}

impl Layer {
    /// Takes from `weaker` each setting and parameter that `self` lacks.
    pub(super) fn over(mut self, mut weaker: Self) -> Self {
        self.spread_default_orderer();
        weaker.spread_default_orderer();
        for (key, value) in self.params.iter() {
            weaker.params.set(key, value);
        }
        Self {
            values: self.values.or(weaker.values),
            params: weaker.params,
        }
    }

    /// `order` yields to `method-order` and `class-order` of its own source, but outranks those of
    /// a weaker one. So it has to fill them in before two sources are merged.
    fn spread_default_orderer(&mut self) {
        let values = &mut self.values;
        values.method_order = values.method_order.or(values.order);
        values.class_order = values.class_order.or(values.order);
    }
}
