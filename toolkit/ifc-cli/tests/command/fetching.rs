//! `schema fetch`, against servers on the loopback interface only.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};

use workspace_tests::{data, root, run};

use crate::Folder;

/// Answers three requests with these bodies, and gives the server's address.
fn serve(responses: [Vec<u8>; 3]) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (response, stream) in responses.into_iter().zip(listener.incoming()) {
            let mut stream = stream.unwrap();
            BufReader::new(&stream).lines().take_while(|line| line.as_ref().is_ok_and(|line| !line.is_empty())).count();
            let _ = stream.write_all(&response);
        }
    });
    address
}

fn response(status: &str, declared_len: usize, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {declared_len}\r\n\r\n").as_bytes(), body]
        .concat()
}

#[test]
fn a_wrong_missing_or_cut_download_is_not_kept() {
    let folder = Folder::with("");
    let address =
        serve([response("200 OK", 5, b"other"), response("404 Not Found", 0, b""), response("200 OK", 99, b"cut")]);
    let refusal = folder.refusal(&format!("schema fetch --from {address} --to schemas"));
    assert!(refusal.contains("SHA-256 differs") && refusal.matches("cannot download").count() == 2, "{refusal}");
    assert!(!folder.path("schemas").exists());
    assert!(folder.refusal("schema fetch --from ftp://127.0.0.1:1").contains("no HTTPS address"));
}

#[test]
#[ignore = "needs the reference data, Python and OpenSSL"]
fn the_schemas_come_over_verified_https_and_are_then_found() {
    let folder = Folder::with("#1=IFCWALL(@,$,$,$,$,$,$,$);");
    let subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    let arguments = format!("req -x509 -newkey rsa:2048 -nodes -days 1 -keyout key.pem -out certificate.pem {subject}");
    run(Command::new("openssl").args(arguments.split(' ')).current_dir(folder.path("")));
    let mut server = Command::new("python3");
    server.arg(root().join("toolkit/ifc-cli/tests/peer/mirror.py")).arg(data("schemas")).current_dir(folder.path(""));
    let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let port = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let fetch = format!("schema fetch --from https://127.0.0.1:{port}/");

    assert!(folder.refusal(&fetch).contains("certificate"));
    assert_eq!(run(folder.command(&fetch).env("SSL_CERT_FILE", "certificate.pem")).matches("Fetched").count(), 3);
    // The server ends when its input closes.
    server.wait().unwrap();
    assert_eq!(folder.text(&fetch).matches("already there").count(), 3);
    assert_eq!(folder.json("validate model.ifc --json")["rules_checked"], true);
    assert_eq!(fs::read_dir(folder.path("cache/ifc/schemas")).unwrap().count(), 3);
}
