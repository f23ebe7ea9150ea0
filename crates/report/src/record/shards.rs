//! Which shard a unit belongs to. Every binary on every machine must come to the same answer.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::str::FromStr;

use procession_base::{Refusal, refuse, seed, sort};

use super::{VERSION, files_in, value_in};

/// One of several parts of a run, such as `2/3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    /// Which part it is, counted from 1.
    pub number: usize,
    /// How many parts there are.
    pub of: usize,
}

impl FromStr for Shard {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let numbers = text
            .split_once('/')
            .map(|(number, of)| (number.parse(), of.parse()));
        match numbers {
            Some((Ok(number), Ok(of))) if (1..=of).contains(&number) => Ok(Self { number, of }),
            _ => refuse!("{text:?} is no shard\n  write K/N with K from 1 to N, such as 2/3"),
        }
    }
}

impl Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.number, self.of)
    }
}

/// Returns the number by which records and shards know a unit of a binary.
pub fn unit_key(binary: &str, unit: &str) -> u64 {
    seed::key(seed::key(0, binary), unit)
}

/// Deals units out to shards.
pub struct Dealer {
    shards: usize,
    /// The shard of each unit whose time is known.
    by_time: HashMap<u64, usize>,
}

impl Dealer {
    /// With the folder of an earlier run's records, it deals out all the units of all its binaries: the
    /// longest first, each to the shard that has least so far.
    pub fn new(shards: usize, times: Option<&Path>) -> Result<Self, Refusal> {
        let mut units: Vec<(u64, u64)> = times
            .map(read_times)
            .transpose()?
            .into_iter()
            .flatten()
            .collect();
        sort::by_key(&mut units, |&(key, micros)| (Reverse(micros), key));
        let numbers = 1..=shards.min(units.len());
        let mut loads: BinaryHeap<_> = numbers.map(|number| Reverse((0_u64, number))).collect();
        let mut by_time = HashMap::new();
        for (key, micros) in units {
            let Reverse((load, number)) = loads.pop().expect("there is a shard if there is a unit");
            // Units that took no time must be spread too.
            loads.push(Reverse((load.saturating_add(micros.max(1)), number)));
            by_time.insert(key, number);
        }
        Ok(Self { shards, by_time })
    }

    /// Refuses to take the times from the folder that the run records to. Each shard changes that
    /// folder, so the shards would deal the units out differently.
    pub fn check_folders(times: Option<&Path>, record: Option<&Path>) -> Result<(), Refusal> {
        let real = |path: Option<&Path>| path?.canonicalize().ok();
        if real(times).is_some_and(|times| Some(times) == real(record)) {
            refuse!(
                "--shard-times reads the folder that --record writes, so the shards would not all read the same\n  move the earlier run's records to a folder of their own"
            );
        }
        Ok(())
    }

    /// Returns the number of the shard that runs the unit with this key.
    pub fn shard_of(&self, key: u64) -> usize {
        let by_key = || (key % self.shards as u64) as usize + 1;
        self.by_time.get(&key).copied().unwrap_or_else(by_key)
    }
}

/// Returns the microseconds of each unit that the records in this folder have timed.
fn read_times(folder: &Path) -> Result<HashMap<u64, u64>, Refusal> {
    let files = files_in(folder).or_else(|error| {
        refuse!(
            "cannot read the shards' times in {}: {error}",
            folder.display()
        )
    })?;
    let mut times = HashMap::new();
    for path in files {
        let file = File::open(&path)
            .or_else(|error| refuse!("cannot read {}: {error}", path.display()))?;
        for (line, number) in BufReader::new(file).split(b'\n').zip(1..) {
            let place = || format!("{}:{number}", path.display());
            let line = line.or_else(|error| refuse!(place() => "{error}"))?;
            // Only the start of a line is needed, and a result's may be very long.
            let line = String::from_utf8_lossy(&line[..line.len().min(256)]);
            match (number, value_in(&line, "type")) {
                (1, Some("record")) if value_in(&line, "version") == Some(&VERSION.to_string()) => {
                }
                (1, _) => {
                    refuse!(place() => "this is no record of version {VERSION}, so it cannot give the shards' times")
                }
                (_, Some("unit")) => {
                    let key =
                        value_in(&line, "key").and_then(|it| u64::from_str_radix(it, 16).ok());
                    let seconds = value_in(&line, "seconds").and_then(|it| it.parse::<f64>().ok());
                    // The last line of a record that was cut off may lack either.
                    if let Some((key, seconds)) = key.zip(seconds) {
                        let known = times.entry(key).or_insert(0);
                        *known = ((seconds * 1e6) as u64).max(*known);
                    }
                }
                _ => {}
            }
        }
    }
    Ok(times)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::{Dealer, Shard, unit_key};

    #[test]
    fn the_times_cannot_come_from_the_folder_of_the_record() {
        let folder = std::env::temp_dir();
        let (same, missing) = (folder.join("."), Path::new("no such folder"));
        assert!(Dealer::check_folders(Some(&folder), Some(&same)).is_err());
        assert!(Dealer::check_folders(Some(&folder), Some(missing)).is_ok());
        assert!(Dealer::check_folders(None, None).is_ok());
    }

    #[test]
    fn a_shard_is_one_of_its_parts() {
        assert_eq!("2/3".parse().ok(), Some(Shard { number: 2, of: 3 }));
        for text in ["0/3", "4/3", "1/0", "2", "a/b", "-1/3", ""] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }

    #[test]
    fn units_without_times_are_spread_evenly() {
        let (dealer, mut counts) = (Dealer::new(4, None).unwrap(), [0; 4]);
        for unit in 0..4000 {
            counts[dealer.shard_of(unit_key("shop.api", &format!("Class{unit}"))) - 1] += 1;
        }
        assert!(
            counts.iter().all(|count| (900..1100).contains(count)),
            "{counts:?}"
        );
    }
}
