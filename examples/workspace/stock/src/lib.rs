//! What a shop has on its shelves.

/// Creates the table of shelves.
pub const SCHEMA: &str = "CREATE TABLE shelves (item int PRIMARY KEY, count int NOT NULL)";

/// Returns the statement that adds to the count of an item and yields the new count.
pub fn deliver(item: u32, count: u32) -> String {
    format!(
        "INSERT INTO shelves VALUES ({item}, {count})
         ON CONFLICT (item) DO UPDATE SET count = shelves.count + {count} RETURNING count"
    )
}
