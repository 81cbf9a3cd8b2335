//! Amounts of money, as whole numbers of a currency's minor unit.

use std::fmt;

use super::number::Decimal;
use crate::jsonc::{Node, Problem};
use crate::text::quote;

/// ISO 4217's codes, by their number of decimal places.
const CURRENCIES: [(u32, &str); 4] = [
    (0, "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF"),
    (
        2,
        "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD CDF CHE \
         CHF CHW CNY COP COU CRC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GTQ GYD HKD HNL \
         HTG HUF IDR ILS INR IRR JMD KES KGS KHR KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL MGA MKD MMK MNT MOP MRU MUR \
         MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD RUB SAR SBD SCR SDG SEK \
         SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TOP TRY TTD TWD TZS UAH USD USN UYU UZS VED VES WST XCD \
         XCG YER ZAR ZMW ZWG",
    ),
    (3, "BHD IQD JOD KWD LYD OMR TND"),
    (4, "CLF UYW"),
];
/// Leaves room to add amounts up, and for a console to read them as doubles.
const MAX_LIMIT: u64 = 1 << 52;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Currency {
    pub code: &'static str,
    places: u32,
}

impl Currency {
    /// In any letter case, since ACP writes `usd`.
    pub fn of(code: &str) -> Option<Self> {
        CURRENCIES.iter().find_map(|&(places, codes)| {
            let code = codes.split(' ').find(|known| known.eq_ignore_ascii_case(code))?;
            Some(Self { code, places })
        })
    }
}

/// Whether a number counts dollars or cents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Major,
    Minor,
}

/// An exact amount of one currency. It is written as `499.99 USD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Money {
    pub(crate) minor: u64,
    pub(crate) currency: Currency,
}

/// Why a text is not an amount of money.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MoneyError {
    /// It has no currency, or only a sign that several currencies share.
    #[error("it names no currency by its three-letter code")]
    NoCurrency,
    /// ISO 4217 has no such code.
    #[error("{} is not a currency of ISO 4217", quote(.0))]
    UnknownCurrency(String),
    /// It has words, or a second amount, as in `500 USD a day`.
    #[error("it has more than one number and one three-letter code")]
    Surplus,
    /// A comma or a blank marks thousands in one country, and decimals in another.
    #[error("its number has a comma or another separator; write 1000 or 1000.50")]
    Separator,
    /// It is negative, or not written in digits.
    #[error("its number is not plain digits, with a point before any decimals")]
    NotANumber,
    /// The currency has only this many decimal places.
    #[error(
        "its currency has {0} decimal places; write no more than that, and thousands with no separator"
    )]
    TooManyPlaces(u32),
    /// It is beyond any order.
    #[error("it is too large")]
    TooLarge,
    /// It has a sign as well as letters, as in `US$500` or `$500 USD`.
    #[error("it has a currency's sign; write only the number and the three-letter code")]
    Sign,
    /// It has a full-width or an invisible character.
    #[error("it has a character that is invisible or not ASCII; type it again")]
    NotAscii,
    /// It is a word, such as `unlimited`.
    #[error("it has no number; for no limit, set none")]
    NoNumber,
}

impl Money {
    /// Reads `500 USD` or `USD 499.99`.
    pub fn parse(text: &str) -> Result<Self, MoneyError> {
        let text = text.trim();
        check_characters(text)?;
        let number = text.trim_matches(|c: char| c.is_ascii_alphabetic());
        let is_word = |pair: &[u8]| pair.iter().all(u8::is_ascii_alphabetic);
        if number.as_bytes().windows(2).any(is_word) {
            return Err(MoneyError::Surplus);
        }
        let code = text.strip_prefix(number).or(text.strip_suffix(number));
        let code = code.filter(|code| !code.is_empty()).ok_or(MoneyError::NoCurrency)?;
        // Markets write `GBp` for pence.
        let currency = Currency::of(code).filter(|_| code != "GBp");
        let currency = currency.ok_or_else(|| MoneyError::UnknownCurrency(code.into()))?;
        let number = number.trim();
        let is_separator = |c: char| c.is_whitespace() || ",'_\u{2019}".contains(c);
        if number.contains(is_separator) || number.bytes().filter(|it| *it == b'.').count() > 1 {
            return Err(MoneyError::Separator);
        }
        let places = plain_places(number).ok_or(MoneyError::NotANumber)?;
        if places > currency.places as usize {
            return Err(MoneyError::TooManyPlaces(currency.places));
        }
        let money = Self::of(number, Unit::Major, currency).ok_or(MoneyError::NotANumber)?;
        if money.minor > MAX_LIMIT { Err(MoneyError::TooLarge) } else { Ok(money) }
    }

    /// As [`Self::parse`], for a value in a file.
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        let money = match node.text() {
            Ok(text) => Self::parse(text),
            Err(_) if node.number().is_ok() => Err(MoneyError::NoCurrency),
            Err(_) => return Err(node.must_be("an amount in one string, such as \"500 USD\"")),
        };
        money.map_err(|why| node.must_be(&format!("an amount such as \"500 USD\", but {why}")))
    }

    /// The amount in a JSON number, or in a string of plain digits. A fraction of the minor unit,
    /// as doubles leave, is rounded up. `None` if it is negative, or minor units are not whole.
    pub(crate) fn of_json(json: &str, unit: Unit, currency: Currency) -> Option<Self> {
        let number = match json.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(text) => plain_places(text).map(|_| text)?,
            None => json.starts_with(|c: char| c == '-' || c.is_ascii_digit()).then_some(json)?,
        };
        Self::of(number, unit, currency)
    }

    fn of(number: &str, unit: Unit, currency: Currency) -> Option<Self> {
        let places = if unit == Unit::Major { currency.places } else { 0 };
        let (minor, is_whole) = Decimal::parse(number)?.scaled_up(places)?;
        (is_whole || unit == Unit::Major).then_some(Self { minor, currency })
    }
}

/// Names what does not belong in an amount, before the rest is taken for a number or a code.
fn check_characters(text: &str) -> Result<(), MoneyError> {
    let is_sign = |c: char| matches!(c, '$' | '¢'..='¥' | '\u{20a0}'..='\u{20cf}');
    let is_foreign = |c: char| !(c.is_ascii_graphic() || c.is_whitespace() || c == '\u{2019}');
    let has_letters = text.contains(|c: char| c.is_ascii_alphabetic());
    if text.contains(is_sign) {
        Err(if has_letters { MoneyError::Sign } else { MoneyError::NoCurrency })
    } else if text.contains(is_foreign) {
        Err(MoneyError::NotAscii)
    } else if has_letters && !text.contains(|c: char| c.is_ascii_digit()) {
        Err(MoneyError::NoNumber)
    } else {
        Ok(())
    }
}

/// The decimal places of a number that has only digits and perhaps a point between them.
fn plain_places(number: &str) -> Option<usize> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    match number.split_once('.') {
        Some((whole, fraction)) => {
            (is_digits(whole) && is_digits(fraction)).then_some(fraction.len())
        }
        None => is_digits(number).then_some(0),
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Currency { code, places } = self.currency;
        let (scale, width) = (10_u64.pow(places), places as usize);
        match places {
            0 => write!(f, "{} {code}", self.minor),
            _ => write!(f, "{}.{:0width$} {code}", self.minor / scale, self.minor % scale),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn an_amount_has_its_plain_meaning_or_a_cause() {
        let read = |text| Money::parse(text).map(|money| money.to_string());
        for text in ["500 USD", " 500.0usd ", "USD 500", "500.00\u{a0}USD"] {
            assert_eq!(read(text), Ok("500.00 USD".into()));
        }
        assert_eq!(
            [read("500 JPY"), read("1.5 KWD")],
            [Ok("500 JPY".into()), Ok("1.500 KWD".into())]
        );
        for (texts, why) in [
            (&["$500", "500", "500 €", ""][..], MoneyError::NoCurrency),
            (&["500,00 EUR", "1,000 USD", "1 000 EUR", "1'000 CHF"], MoneyError::Separator),
            (&["1.000.000 JPY", "1.000,50 EUR", "1\u{2019}000 CHF"], MoneyError::Separator),
            (&["-5 USD", "5e2 USD", ".5 USD", "5k USD"], MoneyError::NotANumber),
            (&["$5 USD", "US$500", "500 US$", "R$ 500", "€5 EUR"], MoneyError::Sign),
            (&["５００ USD", "500 ＵＳＤ", "500\u{200b} USD"], MoneyError::NotAscii),
            (&["USD", "unlimited", "no limit"], MoneyError::NoNumber),
            (&["500 GBp"], MoneyError::UnknownCurrency("GBp".into())),
            (&["500 USD/day", "500 USD, 400 EUR", "500 US dollars"], MoneyError::Surplus),
            (&["1.000 EUR"], MoneyError::TooManyPlaces(2)),
            (&["5 UDS"], MoneyError::UnknownCurrency("UDS".into())),
            (&["99999999999999999999999 USD"], MoneyError::TooLarge),
        ] {
            texts.iter().for_each(|text| assert_eq!(read(text), Err(why.clone()), "{text}"));
        }
    }

    #[test]
    fn a_total_is_never_taken_for_less_than_it_is() {
        let usd = Currency::of("usd").unwrap();
        let cents = |json, unit| Money::of_json(json, unit, usd).map(|money| money.minor);
        let major = ["500.001", "5e2", "\"19.9\"", "0.30000000000000004", "-0", "1e-400", "1e400"];
        assert_eq!(
            major.map(|json| cents(json, Unit::Major)),
            [50_001, 50_000, 1990, 31, 0, 1, u64::MAX].map(Some)
        );
        assert_eq!(["100.0", "100.5"].map(|json| cents(json, Unit::Minor)), [Some(100), None]);
        for json in ["-1", "\"-1\"", "\"1,000\"", "\"\"", "null", "true", "[5]", "{}"] {
            assert_eq!(cents(json, Unit::Major), None, "{json}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn what_is_written_is_read_back(minor in 0..MAX_LIMIT, shift in 0..52_u32, code in "JPY|USD|KWD|CLF", junk in "\\PC{0,8}") {
            let money = Money { minor: minor >> shift, currency: Currency::of(&code).unwrap() };
            prop_assert_eq!(Money::parse(&money.to_string()), Ok(money));
            prop_assert!(Money::parse(&junk).is_err() || junk.contains(|c: char| c.is_ascii_digit()));
        }
    }
}
