use trunkline_core::contract::{Field, Unit};

use super::*;

fn factor(stated: &str, unit: Unit, plan: &[(&str, &str)]) -> Result<f64, String> {
    let mut units = PlanUnits::default();
    plan.iter().for_each(|&(name, value)| units.follow(name, &value.into()));
    let measure = Measure::named(stated).unwrap_or_else(|| panic!("{stated} is no unit"));
    units.conversion(&measure, &Field::number("it", "It").unit(unit)).map(|conversion| conversion.apply(1.0))
}

#[test]
fn spellings_of_one_unit_read_alike() {
    for (usual, spellings) in [
        (
            "Mbit/s",
            &["Mbps", "mbps", "MBPS", "Mb/s", "MBit/s", "Mbit / sec", "megabits per second", "Mbits"][..],
        ),
        ("MB/s", &["MBps", "MByte/s", "Mo/s", "megabytes per second"]),
        ("STM-1", &["STM1", "stm 1", "STM-1s", "VC-4"]),
        ("DS1", &["DS1s", "DS-1", "T1"]),
        ("100 Gbit/s", &["100G", "100GE", "100 GbE", "100G waves", "x 100 Gbps"]),
        ("thousand €", &["k€", "€k", "€ '000", "€ 000s", "in thousands of euros", "K €"]),
        ("thousand EUR", &["kEUR", "TEUR", "EUR x1000"]),
        ("million $", &["$M", "M$", "$m", "$ mn"]),
        ("thousand € per 100 Gbit/s per km", &["k€/100G/km", "k€ per km per 100 Gbps"]),
        ("€ per m per year", &["€/m/yr", "€ per metre, annual"]),
        ("ms round trip", &["RTT ms", "ms, round-trip"]),
        ("0.0062 EUR", &["0,0062 EUR"]),
    ] {
        for spelling in [&usual].into_iter().chain(spellings) {
            assert_eq!(
                Measure::named(spelling).map(|unit| unit.to_string()).as_deref(),
                Some(usual),
                "{spelling}"
            );
        }
    }
    for text in ["furlongs", "€ per home", "km mi", "Gbps + 1 Gbps", "km 500", "2025"] {
        assert_eq!(Measure::named(text), None, "{text}");
    }
}

#[test]
fn a_name_keeps_its_words_and_gives_up_its_units() {
    for (name, words, unit) in [
        ("length_km", "length", "km"),
        ("costPerKm", "cost", "per km"),
        ("Route m", "route", "m"),
        ("DS1 demand", "demand", "DS1"),
        ("Annual minutes", "minutes", "min per year"),
        ("Demand 2030 Gbps", "demand 2030", "Gbit/s"),
        ("Hour 7 Mbps", "hour 7", "Mbit/s"),
        ("Year 1", "year 1", ""),
        ("Town/City", "town city", ""),
        ("Min delay", "min delay", ""),
        ("Price €/100G", "price", "€ per 100 Gbit/s"),
        ("Capex M€", "capex", "million €"),
    ] {
        let phrase = Phrase::of_name(name);
        assert_eq!(
            (phrase.words.join(" "), phrase.measure.to_string()),
            (words.into(), unit.into()),
            "{name}"
        );
    }
}

#[test]
fn a_number_in_a_remark_counts_nothing() {
    for remark in ["p95, Mbps", "P95 Mbps", "95, Mbps", "Year 3 Mbps", "2030 Mbps", "Mbps, Q4"] {
        assert_eq!(Phrase::of_units(remark).measure.to_string(), "Mbit/s", "{remark}");
    }
}

#[test]
fn quotients_convert_term_by_term() {
    let (megabits, ds3s) = ([("capacity_unit", "Mbit/s")], Unit::plain("DS3s"));
    assert_eq!(factor("MB/s", Unit::CAPACITY, &megabits), Ok(8.0));
    assert_eq!(factor("OC-12", Unit::CAPACITY, &megabits), Ok(622.08));
    assert_eq!(factor("28 DS1", ds3s, &[]), Ok(1.0));
    assert_eq!(factor("63 E1", ds3s, &[]), Ok(3.0));
    assert_eq!(factor("OC-12", ds3s, &[]), Ok(12.0));
    assert_eq!(factor("44.736 Mbit/s", ds3s, &[]), Ok(1.0));
    assert_eq!(factor("k€ per 100 Gbit/s", Unit::money("per circuit"), &megabits), Ok(0.01));
    assert_eq!(factor("k€ per 100 Gbit/s per km", Unit::money("per circuit"), &megabits), Ok(0.01609344));
    assert_eq!(factor("12 $ per km per year", Unit::money("per mile per month"), &[]), Ok(1.609344));
    assert_eq!(factor("cents per hour", Unit::money("per minute"), &[]), Ok(without_noise(0.01 / 60.0)));
    assert_eq!(factor("€", Unit::money(""), &[("currency", "k€")]), Ok(0.001));
    assert_eq!(factor("µs round trip", Unit::plain("ms"), &[]), Ok(0.0005));
    assert_eq!(factor("hours per day", Unit::plain("min per month"), &[]), Ok(1800.0));
}

#[test]
fn what_measures_another_thing_is_refused() {
    for (stated, unit) in [
        ("km", Unit::CAPACITY),
        ("MB/S", Unit::CAPACITY),
        ("GB per month", Unit::CAPACITY),
        ("%", Unit::CAPACITY),
        ("%", Unit::plain("times")),
        ("Gbit/s", Unit::plain("Erlangs")),
        ("€ per link", Unit::money("per circuit")),
        ("€ per Gbit/s", Unit::money("")),
        ("min busy hour", Unit::plain("min per month")),
    ] {
        assert!(factor(stated, unit, &[]).is_err(), "{stated}");
    }
    assert!(factor("wavelengths", Unit::CAPACITY, &[("capacity_unit", "Gbit/s")]).is_err());
    assert!(factor("JPY", Unit::money(""), &[("currency", "€")]).unwrap_err().contains("currencies"));
    assert_eq!(factor("EUR", Unit::money(""), &[("currency", "€")]), Ok(1.0));
}
