//! The shop's rules and its state, in memory.

use std::collections::HashMap;

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Credentials {
    name: String,
    password: String,
}

#[derive(Deserialize)]
pub struct Order {
    item: String,
    quantity: u32,
}

pub enum Refusal {
    Stranger,
    Unknown,
    NameTaken,
    TooFewLeft,
    EmptyOrder,
}

#[derive(Default)]
pub struct Store {
    stock: HashMap<String, u32>,
    passwords: HashMap<String, String>,
    names_by_token: HashMap<String, String>,
    /// By customer and id, so that nobody reaches another's order.
    orders: HashMap<(String, u64), Order>,
    last_order: u64,
}

impl Store {
    pub fn new(stock: Vec<(String, u32)>) -> Self {
        Self {
            stock: stock.into_iter().collect(),
            ..Self::default()
        }
    }

    pub fn sign_up(&mut self, Credentials { name, password }: Credentials) -> Result<(), Refusal> {
        if self.passwords.contains_key(&name) {
            return Err(Refusal::NameTaken);
        }
        self.passwords.insert(name, password);
        Ok(())
    }

    pub fn log_in(
        &mut self,
        Credentials { name, password }: Credentials,
    ) -> Result<String, Refusal> {
        if self.passwords.get(&name) != Some(&password) {
            return Err(Refusal::Stranger);
        }
        let token = format!("session-{}", self.names_by_token.len());
        self.names_by_token.insert(token.clone(), name);
        Ok(token)
    }

    pub fn order(&mut self, token: &str, order: Order) -> Result<u64, Refusal> {
        let customer = self.customer(token)?;
        if order.quantity == 0 {
            return Err(Refusal::EmptyOrder);
        }
        let left = self.stock.get_mut(&order.item).ok_or(Refusal::Unknown)?;
        *left = left
            .checked_sub(order.quantity)
            .ok_or(Refusal::TooFewLeft)?;
        self.last_order += 1;
        self.orders.insert((customer, self.last_order), order);
        Ok(self.last_order)
    }

    pub fn cancel(&mut self, token: &str, id: u64) -> Result<(), Refusal> {
        let key = (self.customer(token)?, id);
        let order = self.orders.remove(&key).ok_or(Refusal::Unknown)?;
        *self.stock.entry(order.item).or_default() += order.quantity;
        Ok(())
    }

    /// The order is closed, and its items have left the shop.
    pub fn deliver(&mut self, token: &str, id: u64) -> Result<(), Refusal> {
        let key = (self.customer(token)?, id);
        self.orders.remove(&key).map(drop).ok_or(Refusal::Unknown)
    }

    pub fn in_stock(&self, item: &str) -> Result<u32, Refusal> {
        self.stock.get(item).copied().ok_or(Refusal::Unknown)
    }

    fn customer(&self, token: &str) -> Result<String, Refusal> {
        self.names_by_token
            .get(token)
            .cloned()
            .ok_or(Refusal::Stranger)
    }
}
