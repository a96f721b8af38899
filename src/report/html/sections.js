const data = JSON.parse(select("#data").textContent);
const search = select("#search");
const rowsOf = (section) => select(`#${section} .rows`);
const fileAt = ([folder, name]) => ({ ...data.folders[folder], name });
const classes = data.classes.map(({ hash, status, members }) => ({
  hash,
  status,
  members: members.map(([file, status]) => ({ ...fileAt(file), status })),
}));

const pathOf = (file) => file.folder + file.name;
const pathCell = (file) => html("span", { class: "path" }, html("span", { class: "folder" }, file.folder), file.name);
const fileCell = (file) =>
  file.note ? html("div", {}, pathCell(file), html("div", { class: "folder" }, file.note)) : pathCell(file);
const pathColumn = (title, fileOf) => ({
  title,
  value: (row) => pathOf(fileOf(row)),
  cell: (row) => fileCell(fileOf(row)),
});

/** The status of a script with many queries is cut short; its tooltip has all of it. */
function statusCell({ status }) {
  const queries = status.split(",");
  const shown = queries.length > 2 ? `${queries[0]}, … (${figure(queries.length)})` : status;
  return html("span", { class: `status ${status}`, title: status }, shown);
}

const statusColumn = { title: "Status", value: (row) => row.status, cell: statusCell };

// Search

const term = (key, value) => `${key}:${/^[^\s"]+$/.test(value) ? value : JSON.stringify(value)}`;
const searchLink = (query) => ({ href: `#search=${encodeURIComponent(query)}`, click: () => jumpTo(query) });

function unquoted(text) {
  try {
    return text.startsWith('"') ? JSON.parse(text) : text;
  } catch {
    return text.slice(1);
  }
}

/** One test for each word of a query. A class must pass them all. */
function tests(query) {
  const words = query.matchAll(/(?:(family|logic|status|size):)?("(?:[^"\\]|\\.)*"?|\S+)/g);
  return Array.from(words, ([, key, quoted]) => {
    const value = unquoted(quoted);
    if (key === "size") {
      const [least, most = least] = value.split("-");
      return ({ members }) => members.length >= Number(least) && members.length <= Number(most || Infinity);
    }
    if (key) return (group) => group[key] === value || group.members.some((file) => file[key] === value);
    const [base, lower] = [data.base.toLowerCase(), value.toLowerCase()];
    // A path that was pasted whole starts with the folder that the page leaves out.
    const text = lower.startsWith(base) ? lower.slice(base.length) : lower;
    return (group) => (group.text ??= searchText(group)).includes(text);
  });
}

function searchText({ hash, members }) {
  return [hash, ...members.map((file) => `${pathOf(file)}\n${file.logic}\n${file.family}\n${file.status}`)]
    .join("\n")
    .toLowerCase();
}

/** A class whose members are drawn when it is first opened. `shown` is the member that stands for it. */
function classEntry(group, shown, isOpen) {
  const columns = [
    pathColumn("File", (file) => file),
    { title: "Logic", value: (file) => file.logic, optional: true },
    statusColumn,
  ];
  const files = html("div", { class: "rows" });
  const size = html("b", {}, counted(group.members.length, "file"));
  const summary = html("summary", {}, size, statusCell(group), pathCell(shown));
  const body = html("div", {}, html("p", { class: "note" }, "Hash ", html("code", {}, group.hash)), files);
  const fill = () => files.firstChild || showTable(files, columns, group.members, "");
  if (isOpen) fill();
  return html("details", isOpen ? { open: "" } : { toggle: fill }, summary, body);
}

function showClasses() {
  const wanted = tests(search.value);
  const passes = (group) => wanted.every((test) => test(group));
  const found = classes.filter(passes);
  const files = found.reduce((sum, group) => sum + group.members.length, 0);
  const all = counted(classes.length, "class", "classes");
  select("#found").textContent =
    `${wanted.length ? `${figure(found.length)} of ` : ""}${all}, ${counted(files, "file")}`;
  const entry = (group) => {
    const match = group.members.find((file) => passes({ hash: group.hash, members: [file] }));
    return classEntry(group, match ?? group.members[0], found.length <= 3);
  };
  showList(
    rowsOf("classes"),
    found,
    entry,
    classes.length ? "No class matches. Files without a duplicate are not listed." : "No file has a duplicate.",
  );
}

function jumpTo(query) {
  search.value = query;
  showClasses();
  select("#classes").scrollIntoView();
}

function followAddress() {
  const query = new URLSearchParams(location.hash.slice(1)).get("search");
  if (query !== null && query !== search.value) jumpTo(query);
}

// Figures

function showHeadline() {
  const { files, failed, duplicates, inferable, unknown, conflicts, inexact } = data.total;
  const tiles = [
    ["Files", files, failed ? `${figure(failed)} not indexed` : "all indexed"],
    ["Distinct problems", data.total.classes, inexact ? `${counted(inexact, "form")} inexact` : `${data.method} forms`],
    ["Duplicates", duplicates, `${percent(duplicates, files - failed)} of the files`],
    ["Largest class", data.total.largest_class, "files with one form"],
    ["Inferable statuses", inferable, `of ${figure(unknown)} unknown`],
    ["Conflicts", conflicts, "sat against unsat", conflicts ? "alarm" : ""],
  ];
  const tile = ([title, value, note, style = ""]) =>
    html(
      "div",
      { class: style },
      html("dt", {}, title),
      html("dd", { class: "value" }, figure(value)),
      html("dd", { class: "note" }, note),
    );
  select("#headline").append(...tiles.map(tile));
  const name = data.base.split("/").at(-2);
  if (name) document.title = select("h1").textContent = `Duplicates in ${name}`;
  const below = data.base ? `Paths are below ${data.base} · ` : "";
  select("#subtitle").textContent = `${below}smtidx ${data.version}, method ${data.method}`;
}

/** Sizes up to four have a bar each; above that, each bar covers twice as many as the last. */
function sizeBars() {
  const bars = [];
  for (let least = 1; least <= Math.max(data.total.largest_class, 4);) {
    const most = least <= 4 ? least : 2 * (least - 1);
    const count =
      least === 1
        ? data.total.classes - classes.length
        : classes.filter(({ members }) => members.length >= least && members.length <= most).length;
    const label = least === most ? `${least}` : `${least}–${most}`;
    const link = least > 1 ? searchLink(`size:${label.replace("–", "-")}`) : undefined;
    bars.push({ label, count, link, title: `${counted(count, "class", "classes")} of size ${label}` });
    least = most + 1;
  }
  return bars;
}

const nameColumn = (title, key, queryOf) => ({
  title,
  value: (row) => row[key],
  cell: (row) => html("a", searchLink(queryOf(row)), row[key] || "(none)"),
});
const countColumn = (title, key, optional = false) => ({ title, value: (row) => row[key], optional });
const capitalized = (word) => word[0].toUpperCase() + word.slice(1);

function showGroups(key) {
  const share = (group) => group.duplicates / group.files;
  const meter = (group) =>
    html("span", {}, percent(group.duplicates, group.files), html("meter", { value: share(group) }));
  const columns = [
    nameColumn(capitalized(key), "name", (group) => term(key, group.name)),
    countColumn("Files", "files"),
    countColumn("Duplicates", "duplicates"),
    { title: "Share", value: share, cell: meter, optional: true },
    countColumn("Inferable", "inferable", true),
  ];
  showTable(rowsOf("groups"), columns, data[key].groups, "The index has no files.");
}

function showOverlap(key) {
  const both = (pair) => `${term(key, pair.first)} ${term(key, pair.second)}`;
  const columns = [
    nameColumn(capitalized(key), "first", both),
    nameColumn(`Other ${key}`, "second", both),
    countColumn("Classes", "classes"),
    countColumn("Files in first", "first_files", true),
    countColumn("Files in other", "second_files", true),
  ];
  const { pairs, left_out } = data[key].overlap;
  showTable(rowsOf("overlap"), columns, pairs, `No class reaches beyond its ${key}.`);
  if (left_out)
    rowsOf("overlap").append(html("p", { class: "note" }, `Left out: ${figure(left_out)} that overlap less.`));
}

const queryColumn = (rows) => (rows.some((row) => row.query > 1) ? [countColumn("Query", "query")] : []);

function showStatuses() {
  const rows = data.inferences.map(([file, query, status, how, from, note]) => ({
    file: fileAt(file),
    query,
    status,
    how,
    from: { ...fileAt(from), note },
  }));
  const how = { title: "How", value: (row) => row.how };
  const from = { ...pathColumn("From", (row) => row.from), optional: true };
  const columns = [pathColumn("File", (row) => row.file), ...queryColumn(rows), statusColumn, how, from];
  showTable(rowsOf("inferences"), columns, rows, "No status follows from the evidence.");
  if (data.exhausted > 0) {
    const queries = counted(data.exhausted, "query", "queries");
    select("#inferences .note").append(` For ${queries} a search for a containment ran out of budget.`);
  }
}

function conflictEntry({ hash, contained, claims }) {
  const rows = claims.map(([path, query, status, speaker]) => {
    const end = path.lastIndexOf("/") + 1;
    return { file: { folder: path.slice(0, end), name: path.slice(end) }, query, status, speaker };
  });
  const speaker = { title: "Said by", value: (row) => row.speaker };
  const table = html("div", { class: "rows" });
  showTable(table, [pathColumn("File", (row) => row.file), ...queryColumn(rows), statusColumn, speaker], rows, "");
  const kind = html("b", {}, contained ? "unsat inside sat" : "sat against unsat");
  const body = html("div", {}, html("p", { class: "note" }, "Hash ", html("code", {}, hash)), table);
  const summary = html("summary", {}, kind, statusCell({ status: "conflict" }), pathCell(rows[0].file));
  return html("details", data.conflicts.length <= 3 ? { open: "" } : {}, summary, body);
}

function showFailures() {
  const columns = [
    { title: "File", value: (row) => row.place, cell: (row) => html("code", {}, row.place) },
    { title: "Cause", value: (row) => row.message },
  ];
  showTable(rowsOf("failures"), columns, data.failures, "Every file was indexed.");
}

showHeadline();
const bars = sizeBars();
const drawPlot = () => showBars(select("#plot"), bars, "files in the class");
drawPlot();
addEventListener("resize", drawPlot);
showSwitch(select("#groups .switch"), ["family", "logic"], showGroups);
showSwitch(select("#overlap .switch"), ["family", "logic"], showOverlap);
showClasses();
showStatuses();
showList(rowsOf("conflicts"), data.conflicts, conflictEntry, "Nothing contradicts itself.");
showFailures();
search.addEventListener("input", showClasses);
addEventListener("hashchange", followAddress);
followAddress();
