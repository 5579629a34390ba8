//! What keeps a server usable: its storage, its limits, and the life of its projects.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use step_io::{Binding, Model};
use workspace_tests::buildings::office;
use workspace_tests::run;

use crate::Folder;
use crate::server::{ADMIN, Server, database_url, records, sql};

fn remote(folder: &Folder, server: &Server, arguments: &str) -> Command {
    let mut command = folder.command(&format!("remote {arguments}"));
    command.env("IFC_SERVER", &server.0.url).env("IFC_TOKEN", ADMIN).env("NO_PROXY", "*");
    command
}

/// The model has no `#` in a string.
fn renumbered(file: &str, new: impl Fn(u64) -> u64) -> String {
    let mut parts = file.split('#');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| {
        let (digits, rest) = part.split_at(part.find(|next: char| !next.is_ascii_digit()).unwrap());
        text + &format!("#{}{rest}", new(digits.parse().unwrap()))
    })
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_renumbered_file_adds_few_rows_and_comes_back_with_its_numbers() {
    let folder = Folder::with("");
    let server = Server::start(&folder, "--data data");
    let mut model = office(ifc4::Schema::schema(), 1.0);
    let first = String::from_utf8(model.to_bytes()).unwrap();
    let wall = model.instances_of("IfcWall").unwrap().next().unwrap().id();
    model.instance_mut(wall).unwrap().set("Name", "Renamed").unwrap();
    let edited = String::from_utf8(model.to_bytes()).unwrap();
    let shuffled = renumbered(&edited, |number| number * 7919 % 100_003);
    let faulty = "#1=IFCPOLYLINE((#2,#100004));#100005=IFCMATERIAL('#1 isn''t #2',$,$);\nENDSEC;\nEND-ISO";
    let files = [
        first.clone(),
        shuffled.clone(),
        shuffled.replace("ENDSEC;\nEND-ISO", faulty),
        renumbered(&edited, |number| number + 1),
        first,
    ];
    let mut database = sql(&folder);
    for (number, file) in (1..).zip(&files) {
        server.store("house", file.as_bytes());
        let added: i64 =
            database.query_one("SELECT count(*) FROM ifc4._instance WHERE _since = $1", &[&number]).unwrap().get(0);
        assert!(number == 1 || added < 4, "revision {number} adds {added} rows");
    }
    for (number, file) in (1..).zip(&files) {
        assert_eq!(records(&server.file("house", &format!("{number}"), "")), records(file.as_bytes()));
    }
    folder.write("shuffled.ifc", &shuffled);
    folder.text("extract shuffled.ifc --view structural -o cut.ifc");
    assert_eq!(
        records(&server.file("house", "2", "view=structural")),
        records(&std::fs::read(folder.path("cut.ifc")).unwrap())
    );
    let query = "SELECT number FROM ifc4.ifcwall JOIN ifc.file_numbers(ifc.project_id('house'), 2) USING (_id) \
        WHERE name = 'Renamed'";
    assert_eq!(database.query_one(query, &[]).unwrap().get::<_, i64>(0) as u64, wall.number() * 7919 % 100_003);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn check_ins_wait_their_turn_and_damage_is_named() {
    let folder = Folder::with("");
    let server = Server::start(&folder, "--data data");
    sql(&folder).batch_execute("CREATE SCHEMA ifc4").unwrap();
    let base = office(ifc4::Schema::schema(), 1.0);
    server.store("house", &base.to_bytes());
    let mut senders = Vec::new();
    for (writer, wall) in base.instances_of("IfcWall").unwrap().take(8).enumerate() {
        let mut edited = base.clone();
        edited.instance_mut(edited.by_number(wall.number()).unwrap().id()).unwrap().set("Tag", "Edited").unwrap();
        edited.save(folder.path(&format!("{writer}.ifc"))).unwrap();
        let mut command = remote(&folder, &server, &format!("check-in house {writer}.ifc --base 1 --whole"));
        senders.push(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    }
    assert!(senders.iter_mut().all(|sender| sender.wait().unwrap().success()));
    assert_eq!(base.diff(&server.model("house", "9", "")).changed.len(), 8);

    let bytes = base.to_bytes();
    let cut_off = server.ask_as(ADMIN, "POST", "projects/house/revisions?base=9&whole=true", &bytes[..bytes.len() / 2]);
    assert_eq!(cut_off.status, 422);
    let answer = server.store("house", &server.file("house", "9", "view=structural"));
    assert!(answer["warnings"][0].as_str().unwrap().contains("replaces revision 9"), "{answer}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn thousands_of_objects_can_be_named_and_a_side_preferred() {
    let walls: String = (1..=3001).map(|number| format!("#{number}=IFCWALL(@,'Wall',$,$,$,$,$,$);\n")).collect();
    let folder = Folder::with(&walls);
    let server = Server::start(&folder, "--data data");
    let model = Model::from_bytes(std::fs::read(folder.path("model.ifc")).unwrap(), ifc4::Schema::schema()).unwrap();
    server.store("house", &model.to_bytes());
    let ids: String = model
        .instances()
        .skip(1)
        .map(|wall| format!(" --id {}", wall.attribute("GlobalId").as_str().unwrap()))
        .collect();
    run(&mut remote(&folder, &server, &format!("check-out house -o part.ifc{ids}")));
    let part = std::fs::read_to_string(folder.path("part.ifc")).unwrap();
    for (name, prefer) in [("'First'", ""), ("'Second'", " --prefer ours"), ("'Third'", " --prefer theirs")] {
        folder.write("part.ifc", &part.replace("'Wall'", name));
        run(&mut remote(&folder, &server, &format!("check-in house part.ifc --base 1{prefer}{ids}")));
    }
    let head = String::from_utf8(server.file("house", "4", "")).unwrap();
    assert_eq!([head.matches("'Second'").count(), head.matches("'Wall'").count()], [3000, 1]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn projects_are_renamed_and_deleted() {
    let folder = Folder::with("");
    let server = Server::start(&folder, "--data data");
    let file = office(ifc4::Schema::schema(), 1.0).to_bytes();
    ["house", "barn"].iter().for_each(|project| _ = server.store(project, &file));
    for name in ["%2E", "%2E%2E", "%20"] {
        assert_eq!(server.ask_as(ADMIN, "PATCH", &format!("projects/house?name={name}"), b"").status, 400);
        assert_eq!(server.ask_as(ADMIN, "PUT", &format!("projects/{name}"), b"").status, 400);
    }
    assert_eq!(server.ask_as(ADMIN, "PATCH", "projects/house?name=barn", b"").status, 409);
    run(&mut remote(&folder, &server, "rename house villa"));
    assert!(!remote(&folder, &server, "delete barn").output().unwrap().status.success());
    run(&mut remote(&folder, &server, "delete barn --yes"));
    assert_eq!(server.ask_as(ADMIN, "GET", "projects/barn/revisions", b"").status, 404);
    assert_eq!(records(&server.file("villa", "1", "")), records(&file));
    let left = "SELECT FROM ifc4._instance WHERE _project <> ifc.project_id('villa')";
    assert!(sql(&folder).query(left, &[]).unwrap().is_empty());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn nothing_waits_for_ever() {
    let folder = Folder::with("");
    let first = Server::start(&folder, "--data data");
    let file = office(ifc4::Schema::schema(), 1.0).to_bytes();
    first.store("house", &file);
    let address = &first.0.url["http://".len()..];
    let mut slow = TcpStream::connect(address).unwrap();
    slow.write_all(b"GET /api/health HTTP/1.1\r\n").unwrap();

    // Check-outs take all their connections and wait for a lock, and the check of health does not.
    let [mut holder, mut observer] = [(); 2].map(|()| sql(&folder));
    let impatient =
        Server::start(&folder, &format!("--database-url {}&options=-clock_timeout%3D200", database_url(&folder)));
    holder.batch_execute("BEGIN; LOCK ifc4.ifcwall").unwrap();
    assert_eq!(impatient.ask_as(ADMIN, "GET", "projects/house/revisions/1/file", b"").status, 503);
    std::thread::scope(|scope| {
        (0..9).for_each(|_| _ = scope.spawn(|| first.file("house", "1", "")));
        while observer.query("SELECT FROM pg_locks WHERE NOT granted", &[]).unwrap().len() < 8 {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert_eq!(first.0.send("GET", "/api/health", &[], b"").status, 200);
        holder.batch_execute("COMMIT").unwrap();
    });

    // Past the limit a client gets its turn only when the silent ones have been sent away.
    let silent: Vec<_> = (0..512).map(|_| TcpStream::connect(address).unwrap()).collect();
    assert_eq!(first.0.send("GET", "/api/health", &[], b"").status, 200);
    slow.set_nonblocking(true).unwrap();
    assert!(slow.read_to_end(&mut Vec::new()).is_ok(), "it is still open");
    drop(silent);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_server_ends_with_its_cluster() {
    let folder = Folder::with("");
    let mut command = folder.command("serve --data data --port 0");
    let mut server =
        command.env("IFC_ADMIN_TOKEN", ADMIN).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    server.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let status = std::fs::read_to_string(folder.path("data/postgres/postmaster.pid")).unwrap();
    run(Command::new("sh").arg("-c").arg(format!("kill -INT {}", status.lines().next().unwrap())));
    let output = server.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("PostgreSQL has stopped")
    );
}
