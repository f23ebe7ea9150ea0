//! The orders of a shop.

/// Creates the table of orders.
pub const SCHEMA: &str = "CREATE TABLE orders (
    id serial PRIMARY KEY,
    cents int NOT NULL CHECK (cents > 0),
    refunded int NOT NULL DEFAULT 0 CHECK (refunded <= cents)
)";

/// Returns the statement that places an order and yields its id.
pub fn place(cents: u32) -> String {
    format!("INSERT INTO orders (cents) VALUES ({cents}) RETURNING id")
}

/// Returns the statement that refunds a part of an order and yields what is left of it.
pub fn refund(id: u32, cents: u32) -> String {
    format!(
        "UPDATE orders SET refunded = refunded + {cents} WHERE id = {id} RETURNING cents - refunded"
    )
}
