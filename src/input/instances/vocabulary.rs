//! The headings and keys of cut lists.

use itertools::Itertools;

use crate::input::text::words::{Claim, is_among};

/// The words for one role of a column, as [`heading`](crate::input::text::heading) spells them.
pub(super) struct Role {
    /// Headings that say so, the surest first.
    headings: &'static str,
    /// A heading that contains one of these says so too, as `Part Length` does.
    stems: &'static str,
    /// Headings that say so only if no other column can, as `weight` does in bin packing.
    fallbacks: &'static str,
}

pub(super) const LENGTH: Role = Role {
    headings: "length lengths piecelength cutlength itemlength len länge lange largo lengte lengde längd længde pituus \
        délka dĺžka hossz uzunluk",
    stems: "length länge laenge longueur longitud lunghezza comprimento długość длина довжина 长度 長度 長さ 길이",
    fallbacks: "size width weight sizes widths weights",
};

pub(super) const DEMAND: Role = Role {
    headings: "quantity quantities demand demands qty count pieces pcs amount copies anzahl menge counts stk antal \
        aantal antall nombre qté qte määrä kpl počet ks szt adet nooff",
    stems: "quantit qty demand anzahl stück stueck cantidad quantidade ilość колво количество 数量 수량 ofpieces",
    fallbacks: "",
};

const CAPACITY: &str = "capacity stocklength binsize bincapacity";
/// These name the stock too, where they label one number. A column under them may hold anything.
const STOCK: &str = "stock stocksize barlength boardlength rolllength rollwidth stockwidth rawlength materiallength \
    stangenlänge rohlänge lagerlänge";
const KERF: &str = "kerf sawkerf kerfwidth kerfsize bladekerf bladewidth bladethickness sawblade schnittbreite \
    schnittfuge sägeschnitt sägeblattstärke";
/// These name the kerf too, where they label one number.
const BLADE: &str = "cutwidth cuttingwidth cutthickness sawwidth sawcut blade";
const NAME: &str = "name part partname label mark item description piece";
/// The columns that `query` writes beside an instance.
const OWN: &str = "n label zd zc gap";

impl Role {
    pub fn is(&self, key: &str) -> bool {
        is_among(self.headings, key) || is_among(self.fallbacks, key)
    }

    /// The candidates whose keys say most surely that they have this role, and whether they say it at all surely.
    pub fn find(&self, keys: &[(usize, &str)]) -> (Vec<usize>, bool) {
        let with = |is_meant: &dyn Fn(&str) -> bool| {
            keys.iter().filter(|(_, key)| is_meant(key)).map(|(at, _)| *at).unique().collect_vec()
        };
        let first_of =
            |list: &str| list.split(' ').map(|word| with(&|key| key == word)).find(|found| !found.is_empty());
        // `Total length` is a product, and `stock length` the capacity.
        let has_stem = |key: &str| {
            let is_other =
                is_capacity(key, true) || ["total", "gesamt", "stock"].iter().any(|word| key.contains(word));
            self.stems.split(' ').any(|stem| key.contains(stem)) && !is_other && Claim::of(key) < Claim::Total
        };
        match first_of(self.headings).or_else(|| Some(with(&has_stem)).filter(|found| !found.is_empty())) {
            Some(found) => (found, true),
            None => (first_of(self.fallbacks).unwrap_or_default(), false),
        }
    }
}

/// `alone` says that the key labels one number, and not a column.
pub(super) fn is_capacity(key: &str, alone: bool) -> bool {
    is_among(CAPACITY, key) || (alone && is_among(STOCK, key))
}

pub(super) fn is_kerf(key: &str, alone: bool) -> bool {
    is_among(KERF, key) || (alone && (is_among(BLADE, key) || key.contains("kerf")))
}

pub(super) fn is_name(key: &str) -> bool {
    is_among(NAME, key)
}

pub(super) fn is_own(key: &str) -> bool {
    is_among(OWN, key)
}

pub(super) fn knows(key: &str) -> bool {
    LENGTH.is(key)
        || DEMAND.is(key)
        || is_capacity(key, false)
        || [LENGTH, DEMAND].iter().any(|role| !role.find(&[(0, key)]).0.is_empty())
}
