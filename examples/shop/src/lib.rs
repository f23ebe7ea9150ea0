//! A shop over HTTP, there to be tested by `tests/customer`: run `cargo test -p shop`.
//!
//! Copy the tests and not the service, which keeps passwords as given and counts its tokens up.

pub mod catalogue;
mod store;

use std::sync::{Arc, Mutex};

use axum::extract::{Path, Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::{delete, get, post};
use axum::{Json, Router};

use store::{Credentials, Order, Refusal, Store};

type Shared = State<Arc<Mutex<Store>>>;
type Answer<T> = Result<T, StatusCode>;

/// A new shop with these items, in these quantities, and no customers.
pub fn app(stock: Vec<(String, u32)>) -> Router {
    Router::new()
        .route("/customers", post(sign_up))
        .route("/sessions", post(log_in))
        .route("/orders", post(order))
        .route("/orders/{id}", delete(cancel))
        .route("/orders/{id}/delivery", post(deliver))
        .route("/stock/{item}", get(in_stock))
        .layer(middleware::from_fn(log))
        .with_state(Arc::new(Mutex::new(Store::new(stock))))
}

async fn log(request: Request, next: Next) -> Response {
    let asked = format!("{} {}", request.method(), request.uri());
    let response = next.run(request).await;
    println!("shopd: {asked}: {}", response.status());
    response
}

async fn sign_up(store: Shared, Json(credentials): Json<Credentials>) -> Answer<StatusCode> {
    store.lock().unwrap().sign_up(credentials)?;
    Ok(StatusCode::CREATED)
}

async fn log_in(store: Shared, Json(credentials): Json<Credentials>) -> Answer<Json<String>> {
    Ok(Json(store.lock().unwrap().log_in(credentials)?))
}

async fn order(
    store: Shared,
    headers: HeaderMap,
    Json(order): Json<Order>,
) -> Answer<(StatusCode, Json<u64>)> {
    let id = store.lock().unwrap().order(token(&headers)?, order)?;
    Ok((StatusCode::CREATED, Json(id)))
}

async fn cancel(store: Shared, headers: HeaderMap, Path(id): Path<u64>) -> Answer<StatusCode> {
    store.lock().unwrap().cancel(token(&headers)?, id)?;
    Ok(StatusCode::NO_CONTENT)
}

async fn deliver(store: Shared, headers: HeaderMap, Path(id): Path<u64>) -> Answer<StatusCode> {
    store.lock().unwrap().deliver(token(&headers)?, id)?;
    Ok(StatusCode::NO_CONTENT)
}

async fn in_stock(store: Shared, Path(item): Path<String>) -> Answer<Json<u32>> {
    Ok(Json(store.lock().unwrap().in_stock(&item)?))
}

fn token(headers: &HeaderMap) -> Answer<&str> {
    headers
        .get(header::AUTHORIZATION)
        .and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "))
        .ok_or(StatusCode::UNAUTHORIZED)
}

impl From<Refusal> for StatusCode {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Stranger => Self::UNAUTHORIZED,
            Refusal::Unknown => Self::NOT_FOUND,
            Refusal::NameTaken | Refusal::TooFewLeft => Self::CONFLICT,
            Refusal::EmptyOrder => Self::UNPROCESSABLE_ENTITY,
        }
    }
}
