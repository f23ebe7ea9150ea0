//! The shop's API as a customer calls it. A refusal is the `Err` of its status, which a test can
//! compare or pass on with `?`.

use std::net::SocketAddr;

use reqwest::{Method, RequestBuilder, Response, StatusCode};
use serde::de::DeserializeOwned;
use serde_json::json;

pub type Answer<T = ()> = Result<T, StatusCode>;

pub struct Client {
    http: reqwest::Client,
    server: SocketAddr,
    token: Option<String>,
}

impl Client {
    pub fn new(server: SocketAddr) -> Self {
        Self {
            // A proxy named in the environment could not reach this machine's loopback.
            http: reqwest::Client::builder().no_proxy().build().unwrap(),
            server,
            token: None,
        }
    }

    pub async fn sign_up(&self, name: &str, password: &str) -> Answer {
        let body = json!({ "name": name, "password": password });
        send(self.request(Method::POST, "customers").json(&body)).await?;
        Ok(())
    }

    pub async fn log_in(&mut self, name: &str, password: &str) -> Answer {
        let body = json!({ "name": name, "password": password });
        self.token = Some(read(self.request(Method::POST, "sessions").json(&body)).await?);
        Ok(())
    }

    /// The new order's id.
    pub async fn order(&self, item: &str, quantity: u32) -> Answer<u64> {
        let body = json!({ "item": item, "quantity": quantity });
        read(self.request(Method::POST, "orders").json(&body)).await
    }

    pub async fn cancel(&self, id: u64) -> Answer {
        send(self.request(Method::DELETE, &format!("orders/{id}"))).await?;
        Ok(())
    }

    pub async fn take_delivery(&self, id: u64) -> Answer {
        send(self.request(Method::POST, &format!("orders/{id}/delivery"))).await?;
        Ok(())
    }

    pub async fn in_stock(&self, item: &str) -> Answer<u32> {
        read(self.request(Method::GET, &format!("stock/{item}"))).await
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self
            .http
            .request(method, format!("http://{}/{path}", self.server));
        match &self.token {
            Some(token) => request.bearer_auth(token),
            None => request,
        }
    }
}

async fn send(request: RequestBuilder) -> Answer<Response> {
    let response = request.send().await.expect("the server answers");
    match response.status() {
        status if status.is_success() => Ok(response),
        status => Err(status),
    }
}

async fn read<T: DeserializeOwned>(request: RequestBuilder) -> Answer<T> {
    Ok(send(request).await?.json().await.expect("the body is JSON"))
}
