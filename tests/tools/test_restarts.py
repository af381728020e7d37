"""An execution belongs to the store, not to the server that began it."""

from tests.support.clients import address, at_once, stdio_agent

REVIEW = """function main() {
  const notes = [];
  for (const path of getFiles("sources", true)) notes.push(CC("Review: " + fs.readFile(path)));
  fs.writeFile("report.txt", notes.join("\\n"));
  return notes.length;
}"""

LINKED_LIST = """function main() {
  let head = null;
  for (let i = 1; i <= 50000; i++) head = {value: i, next: head};
  CC("hold");
  let sum = 0;
  for (let node = head; node !== null; node = node.next) sum += node.value;
  return sum;
}"""


def test_a_new_server_goes_on_after_kill_9(store, tmp_path):
    (tmp_path / "sources").mkdir()
    for number in range(6):
        (tmp_path / "sources" / f"{number}.py").write_text(f"file {number}")

    def review(agent, turn):
        return agent.answer(turn, turn["task"]["prompt"].upper())

    with stdio_agent(CVM_SANDBOX_PATHS=tmp_path, **store) as doomed:
        deep = doomed.begin(LINKED_LIST)
        turn = doomed.begin(REVIEW)
        for _ in range(3):
            turn = review(doomed, turn)
        doomed.kill()

    with stdio_agent(CVM_SANDBOX_PATHS=tmp_path, **store) as heir:
        assert heir.get_task(execution_id=turn["execution_id"]) == turn
        for _ in range(3):
            turn = review(heir, turn)
        assert heir.answer(deep, "")["result"] == sum(range(50_001))
    assert turn["result"] == 6
    assert (tmp_path / "report.txt").read_text().splitlines() == [f"REVIEW: FILE {n}" for n in range(6)]


def test_a_computation_whose_server_was_killed_is_carried_on(pair, store):
    source = "function main() { let n = +CC('go'); for (let i = 0; i < 3000000; i++) n++; return n; }"
    with stdio_agent(CVM_MAX_CALL_SECONDS=0.001, CVM_CHECKPOINT_INSTRUCTIONS=100_000, **store) as doomed:
        turn = doomed.submit_result(**address(doomed.begin(source)), result="7")
        doomed.kill()
    assert turn["state"] == "running"
    assert pair[0].settle(turn)["result"] == 3_000_007


def test_two_servers_answer_in_turn(pair):
    turn = pair[0].begin(
        "function main() { let all = ''; while (all.length < 40) all += CC(all); return all; }"
    )
    for step in range(40):
        assert turn["task"]["prompt"] == ("01" * 20)[:step]
        turn = pair[step % 2].answer(turn, str(step % 2))
    assert turn["result"] == "01" * 20


def test_workers_on_several_servers_share_the_tasks(pair):
    source = "function main() { return CC.all(Array.from({length: 60}, (_, i) => `task ${i}`)); }"
    execution_id = pair[0].begin(source)["execution_id"]
    servers = pair * 3
    first_turns = at_once(
        lambda agent, worker: agent.get_task(execution_id=execution_id, worker=worker), servers, "abcdef"
    )

    def work(agent, turn):
        done = []
        while "task" in turn:
            done.append(turn["task"]["prompt"])
            turn = agent.submit_result(**address(turn), result=done[-1].upper())
        return done

    shares = at_once(work, servers, first_turns)
    assert all(shares)
    assert sorted(prompt for share in shares for prompt in share) == sorted(f"task {i}" for i in range(60))
    assert pair[1].get_task(execution_id=execution_id)["result"] == [f"TASK {i}" for i in range(60)]


def test_an_answer_leases_its_worker_the_next_task(pair):
    unleased = pair[0].begin('function main() { return CC.all(["a", "b", "c"]); }')
    following = pair[0].submit_result(**address(unleased), result="A", worker="ann")
    assert following["task"]["step"] == 2
    assert pair[1].get_task(execution_id=unleased["execution_id"], worker="bob")["task"]["step"] == 3
    assert pair[1].get_task(execution_id=unleased["execution_id"], worker="ann") == following
