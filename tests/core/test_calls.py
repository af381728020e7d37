"""Calls that the program does not spell out: tags, borrowed methods and toJSON."""

import pytest

from cvm_core.limits import Limits
from tests.support.agreement import assert_agrees, attempts
from tests.support.running import failure_of, output_of, run


def test_tagged_templates():
    setup = "const tag = (strings, ...values) => [strings, strings.raw, values], holder = { tag };"
    cases = attempts(
        r'tag`a\n${1}🎉${CC("pause")}`',
        "[tag``, holder.tag`${tag`inner`}`]",
        r"tag`\u ${1} \01 ${2}\``",
        "((a) => (b) => a[0] + b[0])`x``y`",
        "((strings) => { strings.raw[0] = 1 })`x`",
        "((strings) => { strings[0] = 1 })`x`",
        "(5)`x`",
        "String.raw`C:\\users\\x\\1\\`🎉${[1, 2]}a\r\nb`",
        '{ const String = { raw: () => "mine" }; return String.raw`x` }',
    )
    assert_agrees(setup + cases)


def test_call_apply_and_bind_of_builtins():
    assert_agrees(
        attempts(
            '[CC.call(null, "a"), String.call(null, 1), Number.apply(null, ["2"]), String.bind(null, 3)()]',
            "{ const list = [1]; list.push.apply(list, [2, 3]); return [].slice.call(list, 1) }",
            "{ const seen = new Set([1]); return [1, 2].filter(seen.has.bind(seen)) }",
            '[].map.call(["a"], (item) => CC(item))',
            "new Set().has.call(new Map(), 1)",
            "structuredClone(() => {})",
        )
    )


def test_the_result_is_written_by_its_own_to_json():
    source = 'function main() { return [{ secret: 1, toJSON: (key) => CC("key " + key) }, new Date(0)]; }'
    assert run(source, str.upper).result == '["KEY 0","1970-01-01T00:00:00.000Z"]'


@pytest.mark.parametrize(
    "body",
    ["CC([{ toJSON() {} }])", 'console.log("%j", { toJSON() {} })', 'return { ["to" + "JSON"]() {} }'],
)
def test_a_to_json_that_cannot_be_called_is_not_ignored(body):
    assert "pass JSON.stringify(value)" in failure_of(body).message


@pytest.mark.parametrize(
    ("leaf", "replacer"), [("1", "(key, value) => value"), ("{ toJSON: () => 1 }", "null")]
)
def test_a_tree_that_shares_its_branches_meets_the_memory_limit_early(leaf, replacer):
    body = f"""let tree = {leaf}; for (let i = 0; i < 40; i++) tree = [tree, tree];
        JSON.stringify(tree, {replacer});"""
    assert "CVM_MAX_MEMORY_BYTES" in failure_of(body, limits=Limits(instructions=5_000_000)).message


def test_a_replacer_may_prune_such_a_tree():
    body = """let tree = []; for (let i = 0; i < 40; i++) tree = [tree, tree];
        const seen = new Set(), once = (key, value) => (seen.has(value) ? 0 : seen.add(value) && value);
        const text = JSON.stringify([tree, Array.from({ length: 17000 }, () => [])], once);
        console.log(JSON.parse(text)[1].length);"""
    assert output_of(body) == ["17000"]
