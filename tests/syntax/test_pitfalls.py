"""The load warnings, at each ▸ and nowhere else."""

import pytest

from tests.support.syntax import marked, parse, places

CASES = {
    "outside the array is null": [
        "if (list[i] ▸=== undefined) {}",
        "if (undefined ▸!== list[0]) {}",
        "if (list[at + 1] ▸=== undefined || list[other.length] ▸=== undefined) {}",
        'if (typeof list[0] ▸=== "undefined" || typeof list[0] ▸== "undefined") {}',
        "const parts = text.split(','); if (parts[at] ▸=== undefined) {}",
        "let at = 0; if (list[at] ▸=== undefined) {}",
        "const list = []; if (list[at] ▸=== undefined) {}",
        "if (counts[word] === undefined || counts['a'] === undefined || counts[`a${b}`] === undefined) {}",
        "if (counts['a' + 1] === undefined || list.length === undefined || list[0] == undefined) {}",
        "const byLine: Record<number, T> = {}; if (byLine[i] === undefined) {}",
        "if (list.at(0) === undefined || list[0] === null) {}",
    ],
    "does not throw": [
        "function f() { ▸try { return JSON.parse(text.trim()) as T } catch { return null } }",
        "▸try { out.push(JSON.parse(CC('list?'))); break_ = true } catch (e) {}",
        "▸try { state.value = JSON.parse(fs.readFile(path)) } catch (e) {}",
        "try { check(JSON.parse(text)) } catch (e) {}",
        "try { total += JSON.parse(text).count } catch (e) {}",
        "try { const { a } = JSON.parse(text) } catch (e) {}",
        "try { if (!JSON.parse(text)) throw new Error('bad') } catch (e) {}",
        "try { x = JSON.parse(CC('list?', { timeout: 5 })) } catch (e) {}",
        "try { x = JSON.parse(text) } finally {}",
        "try { x = 1 } catch (e) {}",
    ],
    "push returns the array": [
        "const count = list.▸push(1)",
        "if (list.▸push(1) > 3) f(list.▸push(2))",
        "list.▸push(1) && f()",
        "list.push(1); list?.push(1); ok && list.push(1); ok ? a.push(1) : b.push(1); void list.push(1)",
        "items.forEach((item) => list.push(item)); x = (list.push(1), list); (f(), list.push(1))",
        "for (list.push(0); ; list.push(1)) {}",
        "const queue = { push(item) { return 1 } }; const id = queue.push(1)",
    ],
    "join writes that out": [
        'Array(4).▸join("-"); new Array(n + 1).▸join(" ")',
        'Array(4).fill("a").join(); Array(1, 2).join(); list.join()',
    ],
    "constructor is an ordinary key": [
        "f(error.▸constructor.name, value.▸constructor === Object)",
        'f(counts.constructor, counts.constructor === undefined, race.constructor === "Ferrari")',
    ],
    'typeof an array is "array"': [
        'if (typeof x ▸=== "object" && Array.isArray(x)) {}',
        'if (Array.isArray(a.b[0]) && ok && "object" ▸== typeof a.b[0]) {}',
        'if (typeof x === "object" && !Array.isArray(x)) {}',
        'if (typeof x === "object" && Array.isArray(x.items)) {}',
        'if (typeof x === "object" || Array.isArray(x)) {}',
        'if (typeof f() === "object" && Array.isArray(g())) {}',
    ],
}


@pytest.mark.parametrize(("words", "text"), [(words, text) for words in CASES for text in CASES[words]])
def test_warning(words, text):
    source, expected = marked(text)
    warnings = parse(source).problems
    assert places(warnings) == expected
    assert all(warning.code is None and words in warning.message and warning.hint for warning in warnings)
