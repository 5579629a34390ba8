//! `serve` and `remote`: storage, SQL, authority and operation.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use serde_json::Value;
use step_io::{Binding, Model};
use workspace_tests::buildings::office;
use workspace_tests::service::Service;
use workspace_tests::{data_files, root, rooted_file, run};

use crate::Folder;
use crate::server::{ADMIN, Server, database_url, records, sql};

const MISFITS: &str = r#"#1=IFCWALL(@,'It''s \X\00',$,$,#99,$,$,.NOSUCH.,'surplus');#2=IFCUNHEARDOF(1,(#1));
    #3=IFCCARTESIANPOINT((-0.,1.E-320,'x'));#4=IFCPROPERTYSINGLEVALUE('"; DROP TABLE x; --',$,IFCREAL(-0.),$);
    #5=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,1.)));#6=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,1.,1.E300)));
    #7=IFCPROPERTYLISTVALUE('a',$,(IFCLOGICAL(.U.),IFCBINARY("1A2"),IFCCOUNTMEASURE(9007199254740993)),$);
    #8=IFCPIXELTEXTURE(.T.,.F.,$,$,$,1,1,1,("0FF","32"));#9=IFCPOLYLINE(());#10=IFCSIUNIT(#3,.LENGTHUNIT.,$,.METRE.);
    #18446744073709551615=IFCPROPERTYLISTVALUE('b',$,(IFCREAL(1.E300),IFCREAL(0.1),IFCINTEGER(-5)),$);"#;

#[test]
#[ignore = "needs PostgreSQL and the reference data"]
fn models_come_back_whole_and_by_view_after_a_restart() {
    let (folder, files) =
        (Folder::with(MISFITS), data_files(&["models/buildings", "models/ifc4x3", "models/irregular"]));
    folder.text("convert model.ifc model.ifczip");
    let files = [files, vec![folder.path("model.ifc"), folder.path("model.ifczip")]].concat();
    let server = Server::start(&folder, "--data data");
    // In one project each revision ends most rows of the one before, often of another schema.
    files.iter().for_each(|file| _ = server.store("all", &std::fs::read(file).unwrap()));
    assert!(server.0.stop().success() && !folder.path("data/postgres/postmaster.pid").exists());
    let server = Server::start(&folder, "--data data");
    for (number, file) in (1..).zip(&files) {
        let same = records(&server.file("all", &format!("{number}"), "")) == records(&std::fs::read(file).unwrap());
        assert!(same, "{}", file.display());
    }
    for (number, view) in [(1, "structural"), (2, "architectural"), (3, "facility-management")] {
        run(folder.command(&format!("extract --view {view} -o cut.ifc")).arg(&files[number - 1]));
        let served = server.file("all", &number.to_string(), &format!("view={view}"));
        assert!(records(&served) == records(&std::fs::read(folder.path("cut.ifc")).unwrap()), "{view}");
    }
    let count = "SELECT count(*) FROM ifc2x3._instance WHERE _since = 1 AND _record IS NOT NULL";
    assert_eq!(sql(&folder).query_one(count, &[]).unwrap().get::<_, i64>(0), 0, "a sound model needs only its columns");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_manuals_queries_agree_with_the_library() {
    let (folder, mut model) = (Folder::with(""), office(ifc4::Schema::schema(), 1.0));
    let server = Server::start(&folder, "--data data");
    let columns: Vec<_> = model.instances_of("IfcColumn").unwrap().map(|it| it.id()).collect();
    for (&column, bears) in columns.iter().zip([true, false, true]) {
        model.instance_mut(column).unwrap().set_property("Pset_ColumnCommon", "LoadBearing", bears).unwrap();
    }
    server.store("other", &model.to_bytes());
    server.store("house", &model.to_bytes());
    model.delete_deep([model.instances_of("IfcWall").unwrap().next_back().unwrap().id()]).unwrap();
    server.store("house", &model.to_bytes());
    let (manual, mut sql) = (std::fs::read_to_string(root().join("docs/sql.md")).unwrap(), sql(&folder));
    let mut answers = manual.split("```sql").skip(1).map(|it| sql.query(it.split("```").next().unwrap(), &[]).unwrap());
    let text = |it: step_io::Instance, name| it.attribute(name).as_str().unwrap().to_owned();

    let walls =
        |storey| model.instances_of("IfcWall").unwrap().filter(|it| it.container() == Some(storey)).count() as i64;
    let mut counts: Vec<_> =
        model.instances_of("IfcBuildingStorey").unwrap().map(|it| (text(it, "Name"), walls(it))).collect();
    counts.sort();
    assert_eq!(answers.next().unwrap().iter().map(|row| (row.get(0), row.get(1))).collect::<Vec<_>>(), counts);

    let bears = |it: &step_io::Instance| {
        let mut values = it.property_sets().into_iter().filter_map(|set| set.get("LoadBearing"));
        values.any(|it| it.single().as_bool() == Some(true))
    };
    let mut bearing: Vec<_> =
        model.instances_of("IfcElement").unwrap().filter(bears).map(|it| text(it, "GlobalId")).collect();
    bearing.sort();
    assert!(!bearing.is_empty());
    assert_eq!(answers.next().unwrap().iter().map(|row| row.get(0)).collect::<Vec<String>>(), bearing);

    let written = "SELECT count(*) FROM ifc4._instance WHERE _since = 2";
    assert!((1..4).contains(&sql.query_one(written, &[]).unwrap().get::<_, i64>(0)));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_killed_server_leaves_no_partial_revision() {
    let (folder, first) = (Folder::with(""), office(ifc4::Schema::schema(), 1.0).to_bytes());
    let server = Server::start(&folder, "--data data");
    server.store("house", &first);
    // The lock holds the check-in up at its last statement, when all its rows are written.
    let (mut holder, mut observer) = (sql(&folder), sql(&folder));
    holder.batch_execute("BEGIN; LOCK ifc.revision IN SHARE MODE").unwrap();
    std::thread::scope(|scope| {
        let (second, token) = (office(ifc4::Schema::schema(), 0.001).to_bytes(), format!("Bearer {ADMIN}"));
        let service = &server.0;
        let sending = scope.spawn(move || {
            service.try_send("POST", "/api/projects/house/revisions", &[("authorization", &token)], &second)
        });
        while observer.query("SELECT FROM pg_locks WHERE NOT granted", &[]).unwrap().is_empty() {
            assert!(!sending.is_finished());
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        server.0.signal("KILL");
        assert!(sending.join().unwrap().is_err());
    });
    let server = Server::start(&folder, "--data data");
    assert_eq!(records(&server.file("house", "latest", "")), records(&first));
    let traces = "SELECT FROM ifc4._instance WHERE _since > 1 OR _until IS NOT NULL";
    assert!(sql(&folder).query(traces, &[]).unwrap().is_empty());
    assert_eq!(server.store("house", &first)["revision"], 2);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_route_checks_its_caller() {
    let folder = Folder::with("");
    let server = Server::start(&folder, "--data data");
    let member = |user: &str, project: &str, role: &str| {
        server.ask("PUT", &format!("projects/{project}"), b"");
        server.ask("PUT", &format!("users/{user}"), b"");
        server.ask("PUT", &format!("projects/{project}/members/{user}?role={role}"), b"");
        server.ask("POST", &format!("users/{user}/tokens"), b"").json()["token"].as_str().unwrap().to_owned()
    };
    let (revoked, stranger) = (member("gone", "ours", "admin"), member("stranger", "theirs", "admin"));
    server.ask("DELETE", "users/gone/tokens/1", b"");
    let roles = ["reader", "writer", "admin"].map(|role| (role, member(&format!("a-{role}"), "ours", role)));
    let (document, mut guarded) = (server.0.send("GET", "/api/openapi.json", &[], b"").json(), 0);
    for (template, operations) in document["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            assert!(
                operation["summary"].is_string()
                    && operation["parameters"].as_array().unwrap().iter().all(|it| it["schema"].is_object())
            );
            let (method, path) = (method.to_uppercase(), template.replace("{project}", "ours").replace(['{', '}'], ""));
            let status = |token| server.ask_as(token, &method, &path["/api/".len()..], b"").status;
            let without = server.0.send(&method, &path, &[], b"").status;
            // How many of the three roles are too low.
            let low = match (method.as_str(), path.split('/').nth(2).unwrap(), path.split('/').nth(4)) {
                (_, "health" | "openapi.json", _) => {
                    assert_eq!(without, 200);
                    continue;
                }
                (_, "users", _) | ("PUT" | "PATCH" | "DELETE", _, None) => 3,
                _ if path.ends_with("/file") => 0,
                (_, _, Some("members")) => 2,
                _ => usize::from(method != "GET"),
            };
            assert_eq!((without, status(&revoked), status("wrong")), (401, 401, 401), "{method} {path}");
            assert_eq!(status(&stranger), if path == "/api/projects" { 200 } else { 403 }, "{method} {path}");
            for (rank, (role, token)) in roles.iter().enumerate() {
                assert_eq!(
                    [401, 403, 500].map(|it| it == status(token)),
                    [false, rank < low, false],
                    "{role} {method} {path}"
                );
            }
            guarded += 1;
        }
    }
    assert_eq!(guarded, 18);
    assert_eq!(server.ask_as(&stranger, "GET", "projects", b"").json()["projects"].as_array().unwrap().len(), 1);
    let stored = sql(&folder).query("SELECT token::text FROM ifc.token", &[]).unwrap();
    let log = std::fs::read_to_string(folder.path("log")).unwrap();
    assert!(stored.iter().all(|row| !row.get::<_, &str>(0).contains(&stranger[4..])) && !log.contains(&stranger));
    assert!(log.lines().all(|line| serde_json::from_str::<Value>(line).unwrap()["status"].is_number()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_client_does_it_all_and_limits_hold() {
    let folder = Folder::with("#1=IFCWALL(@,'North',$,$,$,$,$,$);#2=IFCDOOR(@,$,$,$,$,$,$,$,$,$,$,$);");
    let server = Server::start(&folder, "--data data --max-upload 1 --max-check-ins 1");
    let command = |arguments: &str| {
        let mut command = folder.command(&format!("remote {arguments}"));
        command.env("IFC_SERVER", &server.0.url).env("IFC_TOKEN", ADMIN).env("NO_PROXY", "*");
        command
    };
    let (remote, name) = (|arguments: &str| run(&mut command(arguments)), "a'\";DROP/**/TABLE/**/ifc.project;--é%?");
    remote(&format!("create {name}"));
    let token = remote(&format!("token {name}"));
    remote(&format!("role {name} {name} writer"));
    assert_eq!(run(command(&format!("check-in {name} model.ifc -m {name}")).env("IFC_TOKEN", token)), "revision 1\n");
    let log: Value = serde_json::from_str(&remote(&format!("log {name} --json"))).unwrap();
    assert_eq!([&log["revisions"][0]["author"], &log["revisions"][0]["message"]], [name; 2]);
    assert!(["projects", "users", &format!("members {name}")].iter().all(|it| remote(it).contains(name)));
    folder.write("walls.toml", "entities = ['IfcWall']");
    remote(&format!("add-view {name} {name} walls.toml"));
    remote(&format!("check-out {name} --view {name} -o part.ifc"));
    let part = std::fs::read_to_string(folder.path("part.ifc")).unwrap();
    assert!(!part.contains("IFCDOOR"));
    for (new, status) in [("South", 0), ("West", 1)] {
        folder.write("part.ifc", &part.replace("North", new));
        let output = command(&format!("check-in {name} part.ifc --base 1 --view {name}")).output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert!(String::from_utf8_lossy(&output.stdout).contains(["revision 2", "both changed it"][status as usize]));
    }
    assert_eq!(remote(&format!("diff {name} 1")).lines().filter(|it| it.contains("South")).count(), 1);

    let large = rooted_file("IFC4", &format!("/*{}*/", " ".repeat(2 << 20)));
    folder.write("large.ifc", &large);
    folder.text("convert large.ifc large.ifczip");
    server.ask("PUT", "projects/p", b"");
    let status = |body: &[u8]| server.ask_as(ADMIN, "POST", "projects/p/revisions", body).status;
    assert_eq!(
        [large.as_bytes(), &std::fs::read(folder.path("large.ifczip")).unwrap(), b"text"].map(status),
        [413, 413, 422]
    );
    assert!(String::from_utf8_lossy(&command("check-in p large.ifc").output().unwrap().stderr).contains("1 MiB"));
    // The server says to go on once this check-in has its turn.
    let mut slow = TcpStream::connect(&server.0.url["http://".len()..]).unwrap();
    let head = format!("Host: x\r\nAuthorization: Bearer {ADMIN}\r\nContent-Length: 9\r\nExpect: 100-continue");
    write!(slow, "POST /api/projects/p/revisions HTTP/1.1\r\n{head}\r\n\r\n").unwrap();
    slow.read_exact(&mut [0; 12]).unwrap();
    assert_eq!(status(b"text"), 429);
}

const HOST_RULES: &str =
    "local all all trust\nhostssl all ann 127.0.0.1/32 scram-sha-256\nhostssl all all 127.0.0.1/32 trust\n";

/// The cluster's certificate signs itself, and is for the address 127.0.0.1.
fn takes_what_psql_takes(folder: &Folder, port: u16) {
    let mut database =
        postgres::Client::connect(&format!("{}&port={port}", database_url(folder)), postgres::NoTls).unwrap();
    database.batch_execute("CREATE ROLE ann SUPERUSER LOGIN PASSWORD 'secret'").unwrap();
    let command = |host: &str, query: &str| {
        let mut command =
            folder.command(&format!("serve --port 0 --database-url postgres://ann@{host}:{port}/postgres{query}"));
        command.env("PGPASSWORD", "secret").env("IFC_ADMIN_TOKEN", ADMIN);
        command
    };
    let own = "sslrootcert=data/postgres/server.crt";
    let [checked, fully] = ["require", "verify-full"].map(|mode| format!("?sslmode={mode}&{own}"));
    for query in ["", "?sslmode=prefer", "?channel_binding=require", &checked, &fully] {
        let service = Service::start(command("127.0.0.1", query).stderr(std::process::Stdio::null()));
        assert_eq!(service.send("GET", "/api/health", &[], b"").status, 200, "{query}");
    }
    let other = "req -x509 -newkey rsa:2048 -nodes -subj /CN=other -keyout other.key -out other.crt";
    run(Command::new("openssl").args(other.split(' ')).current_dir(folder.path("")));
    let refused = [
        ("127.0.0.1", "?sslmode=require"),
        ("127.0.0.1", "?sslmode=require&sslrootcert=other.crt"),
        ("localhost", &fully),
    ];
    for (host, query) in refused {
        let output = command(host, query).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("certificate"), "{host} {query}");
    }
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn a_second_server_connects_with_tls_and_neither_loses_a_check_in() {
    let (folder, model) = (Folder::with(""), office(ifc4::Schema::schema(), 1.0));
    let first = Server::start(&folder, "--data data");
    assert!(folder.refusal("serve --data data --port 0").contains("another server"));
    let request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 \
        -addext basicConstraints=CA:FALSE -keyout server.key -out server.crt";
    let data = folder.path("data/postgres");
    run(Command::new("openssl").args(request.split_whitespace()).current_dir(&data));
    run(Command::new("chown").args(["--reference=.", "server.key", "server.crt"]).current_dir(&data));
    std::fs::write(data.join("pg_hba.conf"), HOST_RULES).unwrap();
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let cluster = crate::server::tcp_cluster(&folder, first, port);
    let url = format!("postgres://ifc@127.0.0.1:{port}/postgres?sslmode=verify-full");
    assert!(folder.refusal(&format!("serve --port 0 --database-url {url}")).contains("certificate"));
    let mut command = folder.command(&format!("serve --port 0 --database-url {url}"));
    let secure = Server(Service::start(
        command
            .stderr(std::process::Stdio::null())
            .env("IFC_ADMIN_TOKEN", ADMIN)
            .env("SSL_CERT_FILE", data.join("server.crt")),
    ));
    takes_what_psql_takes(&folder, port);
    let servers = [secure, Server::start(&folder, &format!("--database-url {}&port={port}", database_url(&folder)))];
    servers[0].store("house", &model.to_bytes());

    // Four rename a wall each, and two rename the same one.
    let walls: Vec<_> = model.instances_of("IfcWall").unwrap().map(|it| it.number()).collect();
    let rename = |writer: usize| {
        let mut edited: Model = model.clone();
        let wall = edited.by_number(walls[writer.min(4)]).unwrap().id();
        edited.instance_mut(wall).unwrap().set("Name", format!("by {writer}")).unwrap();
        let send = || {
            servers[writer % 2].ask_as(ADMIN, "POST", "projects/house/revisions?base=1&whole=true", &edited.to_bytes())
        };
        std::iter::repeat_with(|| send().status).find(|&status| status != 429).unwrap()
    };
    let statuses = std::thread::scope(|scope| {
        [0, 1, 2, 3, 4, 5].map(|it| scope.spawn(move || rename(it))).map(|it| it.join().unwrap())
    });
    assert!(statuses == [201, 201, 201, 201, 201, 409] || statuses == [201, 201, 201, 201, 409, 201], "{statuses:?}");
    let head = servers[1].model("house", "6", "");
    for writer in (0..6).filter(|&it| statuses[it] == 201) {
        assert_eq!(
            head.by_number(walls[writer.min(4)]).unwrap().attribute("Name").as_str(),
            Some(&*format!("by {writer}"))
        );
    }
    drop((servers, cluster));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_first_start_shows_a_token_and_a_newer_layout_is_refused() {
    let folder = Folder::with("");
    let start = || {
        let mut command = folder.command("serve --data data --port 0");
        let output = std::fs::File::create(folder.path("out")).unwrap();
        let mut child = command.env_remove("IFC_ADMIN_TOKEN").stdout(output).spawn().unwrap();
        while std::fs::metadata(folder.path("out")).unwrap().len() == 0 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        std::fs::read_to_string(folder.path("out"))
            .unwrap()
            .lines()
            .nth(1)
            .map(|it| it.rsplit(' ').next().unwrap().to_owned())
    };
    let (token, again) = (start().unwrap(), start());
    let server = Server::start(&folder, "--data data");
    assert_eq!((server.ask_as(&token, "PUT", "projects/p", b"").status, again), (201, None));
    sql(&folder).batch_execute("INSERT INTO ifc.layout VALUES (1000)").unwrap();
    assert!(
        folder.refusal(&format!("serve --port 0 --database-url {}", database_url(&folder))).contains("layout 1000")
    );
}

#[test]
fn a_missing_postgresql_is_named_with_its_remedy() {
    let folder = Folder::with("");
    let output = folder.command("serve --data data").env("IFC_POSTGRES_BIN", folder.path("")).output().unwrap();
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("install postgresql"));
}

#[test]
#[ignore = "needs PostgreSQL and the reference data"]
fn any_schema_maps_to_tables_that_postgresql_accepts() {
    let (folder, long) = (Folder::with(""), "x".repeat(70));
    let clashes = format!(
        "SCHEMA clashes; ENTITY {long}_a; xmin : REAL; name : STRING; END_ENTITY; ENTITY {long}_b; name : INTEGER; END_ENTITY;
        ENTITY logical_ SUBTYPE OF ({long}_a, {long}_b); rows : LIST OF LIST OF REAL; END_ENTITY; END_SCHEMA;"
    );
    folder.write("clashes.exp", &clashes);
    let (_server, ap214) = (Server::start(&folder, "--data data"), workspace_tests::data("schemas/other/AP214E3.exp"));
    for file in [folder.path("clashes.exp"), root().join("ifc-codegen/tests/garden.exp"), ap214] {
        sql(&folder).batch_execute(&ifc_codegen::Schema::read(file).unwrap().sql()).unwrap();
    }
    let columns = sql(&folder).prepare("SELECT * FROM clashes.logical_").unwrap();
    let types: Vec<_> = columns.columns().iter().skip(7).map(|it| it.type_().name()).collect();
    assert_eq!(types, ["float8", "text", "int8", "jsonb"]);
}
