//! The public source of orders.

use std::fmt;
use std::iter::FusedIterator;

use crate::constraints::Constraints;
use crate::distributed::Distributed;
use crate::lexicographic::Lexicographic;
use crate::random::RandomOrders;
use crate::{Order, counted, covering};

/// An iterator over orders of the operations `0..n`.
///
/// Choose a constructor, narrow it with [`before`](Self::before), and then iterate, call
/// [`check`](Self::check), or hand it to `#[test(orders = …)]`. No order comes twice, there is
/// always at least one, and none is computed until the first is asked for.
///
/// The *natural order* is `0, 1, 2, …`, or the lexicographically first that `before` allows.
///
/// ```
/// use procession::ops::Orders;
///
/// assert_eq!(Orders::all(4).count(), 24);
/// for order in Orders::random(100, 5).before(7, 3) {
///     let position = |op| order.iter().position(|&other| other == op);
///     assert!(position(7) < position(3));
/// }
/// ```
#[derive(Clone)]
#[must_use = "no order is tried until this is iterated or `check` is called"]
pub struct Orders {
    pub(crate) constraints: Constraints,
    pub(crate) source: OrderSource,
    /// The most orders to yield.
    pub(crate) cap: Option<usize>,
    pub(crate) seed: Option<u64>,
    /// The seed that orders have been drawn from, once any have.
    pub(crate) seed_used: Option<u64>,
    pub(crate) yielded: usize,
    state: Option<Generator>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OrderSource {
    Lexicographic,
    Random,
    Distributed,
    Shuffled,
    Exactly(Order),
    Covering(usize),
}

/// What yields the orders of an [`OrderSource`], once iteration has begun.
#[derive(Clone)]
enum Generator {
    Lexicographic(Lexicographic),
    Random(Box<RandomOrders>),
    Distributed(Distributed),
    Listed(std::vec::IntoIter<Order>),
}

impl Orders {
    /// Every order of `n` operations, lexicographically.
    pub fn all(n: usize) -> Self {
        Self::new(Constraints::none(n), OrderSource::Lexicographic, None)
    }

    /// The lexicographically first `k` orders, or all if there are fewer.
    ///
    /// # Panics
    ///
    /// If `k` is 0.
    #[track_caller]
    pub fn first(n: usize, k: usize) -> Self {
        Self::sample("first", OrderSource::Lexicographic, n, k)
    }

    /// `k` distinct orders drawn uniformly, or all if there are fewer.
    ///
    /// They depend on the run's seed, or on [`seed`](Self::seed). A larger `k` yields the same
    /// orders and then more. Under constraints that are too tangled to count, which takes more
    /// than 14 operations that split into neither independent groups nor successive phases,
    /// the draw is only approximately uniform.
    ///
    /// # Panics
    ///
    /// If `k` is 0.
    #[track_caller]
    pub fn random(n: usize, k: usize) -> Self {
        Self::sample("random", OrderSource::Random, n, k)
    }

    /// `k` orders evenly spaced from the lexicographically first to the last, or all if there are
    /// fewer.
    ///
    /// Under constraints that are too tangled to count (see [`random`](Self::random)), the orders
    /// between the first and the last are a fixed random sample.
    ///
    /// ```
    /// # use procession::ops::Orders;
    /// let orders: Vec<_> = Orders::distributed(4, 3).map(|o| o.to_string()).collect();
    /// assert_eq!(orders, ["0,1,2,3", "1,3,2,0", "3,2,1,0"]);
    /// ```
    ///
    /// # Panics
    ///
    /// If `k` is 0.
    #[track_caller]
    pub fn distributed(n: usize, k: usize) -> Self {
        Self::sample("distributed", OrderSource::Distributed, n, k)
    }

    /// The natural order, then 10 other random ones, or all if there are fewer.
    pub fn shuffled(n: usize) -> Self {
        Self::new(Constraints::none(n), OrderSource::Shuffled, Some(11))
    }

    /// Just this order.
    ///
    /// # Panics
    ///
    /// If it does not hold each of `0..n` once.
    #[track_caller]
    pub fn exactly(order: impl IntoIterator<Item = usize>) -> Self {
        match Order::checked(order.into_iter().collect()) {
            Ok(order) => Self::new(
                Constraints::none(order.len()),
                OrderSource::Exactly(order),
                None,
            ),
            Err(error) => panic!("Orders::exactly: {error}"),
        }
    }

    /// Few orders in which every `t` operations appear in all their relative orders, as far as
    /// [`before`](Self::before) allows. They find every bug that depends only on the relative
    /// order of `t` operations.
    ///
    /// The orders are the same in every run, and use no seed.
    ///
    /// ```
    /// # use procession::ops::Orders;
    /// assert!(Orders::covering(6, 3).count() <= 8); // of 720
    /// ```
    ///
    /// # Panics
    ///
    /// If `t` is 0, or if there is too much to cover: `n` may be up to 1,600 for `t` = 2, 136 for
    /// `t` = 3 and 40 for `t` = 4.
    #[track_caller]
    pub fn covering(n: usize, t: usize) -> Self {
        assert!(
            t > 0,
            "Orders::covering({n}, 0) would cover nothing: t is usually 2, 3 or 4"
        );
        assert!(
            covering::is_feasible(n, t),
            "Orders::covering({n}, {t}) has too much to cover\n  \
             lower t, or sample with Orders::random({n}, k)"
        );
        Self::new(Constraints::none(n), OrderSource::Covering(t), None)
    }

    /// Every merge of some actors' steps, given how many steps each actor has. Steps are numbered
    /// actor by actor, and each actor's stay in order.
    ///
    /// ```
    /// # use procession::ops::Orders;
    /// // Actor 0 owns 0 and 1, actor 1 owns 2.
    /// let orders: Vec<_> = Orders::interleavings([2, 1]).map(|o| o.to_string()).collect();
    /// assert_eq!(orders, ["0,1,2", "0,2,1", "2,0,1"]);
    /// ```
    pub fn interleavings(steps: impl IntoIterator<Item = usize>) -> Self {
        let steps: Vec<_> = steps.into_iter().collect();
        let mut orders = Self::all(steps.iter().sum());
        let mut start = 0;
        for len in steps {
            (start + 1..start + len).for_each(|op| orders.constraints.add(op - 1, op));
            start += len;
        }
        orders
    }

    /// Allows only orders in which `a` runs before `b`. A sample is then taken among those, and
    /// keeps its size.
    ///
    /// ```
    /// # use procession::ops::Orders;
    /// assert_eq!(Orders::all(4).before(0, 1).before(1, 2).count(), 4);
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no such operation, if no order would be left, or if iteration has begun.
    #[track_caller]
    pub fn before(mut self, a: usize, b: usize) -> Self {
        self.assert_unused("before");
        let n = self.constraints.len();
        assert!(
            a.max(b) < n,
            "before({a}, {b}): there is no operation {}: these are orders of {}, numbered from 0",
            a.max(b),
            counted(n, "operation"),
        );
        if let Some(path) = self.constraints.path(b, a) {
            let path: String = path.iter().map(|op| format!(" -> {op}")).collect();
            panic!("before({a}, {b}) leaves no order, because it closes the cycle {a}{path}");
        }
        self.constraints.add(a, b);
        if let OrderSource::Exactly(order) = &self.source {
            assert!(
                self.constraints.broken_by(order).is_none(),
                "before({a}, {b}) leaves no order, because the only one, {order}, runs {b} first"
            );
        }
        self
    }

    /// Draws random orders from `seed` in place of the run's seed. One seed gives the same orders
    /// on every machine and in every later release.
    ///
    /// # Panics
    ///
    /// If iteration has begun.
    #[track_caller]
    pub fn seed(mut self, seed: u64) -> Self {
        self.assert_unused("seed");
        self.seed = Some(seed);
        self
    }

    pub(crate) fn new(constraints: Constraints, source: OrderSource, cap: Option<usize>) -> Self {
        Self {
            constraints,
            source,
            cap,
            seed: None,
            seed_used: None,
            yielded: 0,
            state: None,
        }
    }

    /// Whether a seed has any say in the orders.
    pub(crate) fn is_random(&self) -> bool {
        let fixed = match self.source {
            OrderSource::Random => 1,
            OrderSource::Shuffled if self.cap != Some(1) => 2,
            _ => return false,
        };
        Lexicographic::new(&self.constraints).skip_up_to(fixed + 1) > fixed
    }

    #[track_caller]
    fn sample(name: &str, source: OrderSource, n: usize, k: usize) -> Self {
        assert!(
            k > 0,
            "Orders::{name}({n}, 0) would try no order: ask for at least 1"
        );
        Self::new(Constraints::none(n), source, Some(k))
    }

    #[track_caller]
    fn assert_unused(&self, method: &str) {
        assert!(
            self.yielded == 0,
            "call `{method}` before taking the first order"
        );
    }

    fn start(&mut self) -> Generator {
        let constraints = &self.constraints;
        match &self.source {
            OrderSource::Exactly(order) => Generator::Listed(vec![order.clone()].into_iter()),
            OrderSource::Covering(t) => {
                Generator::Listed(covering::rows(constraints, *t).into_iter())
            }
            OrderSource::Distributed => Generator::Distributed(Distributed::new(
                constraints,
                self.cap.unwrap_or(usize::MAX),
            )),
            OrderSource::Random if self.is_random() => self.start_drawing(&[]),
            _ => Generator::Lexicographic(Lexicographic::new(constraints)),
        }
    }

    fn start_drawing(&mut self, except: &[Order]) -> Generator {
        let seed = self.seed.unwrap_or_else(crate::seam::seed);
        self.seed_used = Some(seed);
        Generator::Random(Box::new(RandomOrders::new(&self.constraints, seed, except)))
    }
}

impl Iterator for Orders {
    type Item = Order;

    fn next(&mut self) -> Option<Order> {
        match self.yielded {
            yielded if Some(yielded) == self.cap => return None,
            0 => self.state = Some(self.start()),
            // Not sooner: reading the run's seed makes the reports print it.
            1 if self.source == OrderSource::Shuffled && self.is_random() => {
                self.state = Some(self.start_drawing(&[self.constraints.natural()]));
            }
            _ => {}
        }
        let order = match self.state.as_mut()? {
            Generator::Lexicographic(orders) => orders.next(),
            Generator::Random(orders) => orders.next(),
            Generator::Distributed(orders) => orders.next(),
            Generator::Listed(orders) => orders.next(),
        };
        match order {
            Some(_) => self.yielded += 1,
            None => self.state = None,
        }
        order
    }
}

impl FusedIterator for Orders {}

impl fmt::Debug for Orders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Orders")
            .field("operations", &self.constraints.len())
            .field("source", &self.source)
            .field("cap", &self.cap)
            .field("before", &self.constraints.pairs())
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
