//! Topics whose value is a table.

use serde_json::json;

use crate::{
    Client,
    service::{Running, Step::*, put},
};

#[tokio::test]
async fn an_edit_sends_its_row_and_the_first_format_gets_the_whole() {
    let running = Running::start(|server| server).await;
    let mut writer = Client::join(running.address, "r").await;
    writer.call(&[Fill(3)]).await;
    let (mut all, mut even) =
        (Client::join(running.address, "r").await, Client::join(running.address, "r").await);
    let mut old = Client::join_in_format(running.address, "r", 1).await;
    assert_eq!(all.subscribe("Rows").await, old.subscribe("Rows").await);
    assert_eq!(even.subscribe("Even").await, json!([["0", 0.0], ["2", 2.0]]));

    writer.call(&[put("1", 4)]).await;
    assert_eq!(all.next().await, json!({ "rows": ["Rows null", [{ "set": [["1", 4.0]] }]] }));
    assert_eq!(even.next().await["rows"][1], json!([{ "put": [[1, "1", 4.0]] }]));
    assert_eq!(old.next().await["value"][1], json!([["0", 0.0], ["1", 4.0], ["2", 2.0]]));

    writer.call(&[Add, put("odd", 1)]).await;
    writer.call(&[Remove("0".into())]).await;
    assert_eq!(even.next().await["rows"][1], json!([{ "gone": ["0"] }]));
    let mut late = Client::join(running.address, "r").await;
    assert_eq!(late.subscribe("Even").await, json!([["1", 4.0], ["2", 2.0]]));
}
