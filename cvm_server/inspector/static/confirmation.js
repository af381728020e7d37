// A modal question before a rewind or a cancellation. It stays open to explain a refusal.

import { instantiate, setNote, setText } from "./dom.js";

/** With `step` (a value and a max), the person also picks a step, which `act` is given. */
export function askToConfirm({ question, consequence, verb, step, act }) {
  const { root: dialog, ...parts } = instantiate("confirmation");
  setText(parts.question, question);
  setText(parts.consequence, consequence);
  setText(parts.confirm, verb);
  if (step) Object.assign(parts.step, step, { required: true });
  else parts.stepLabel.remove();

  parts.keep.onclick = () => dialog.close();
  parts.form.onsubmit = async (event) => {
    event.preventDefault();
    parts.confirm.disabled = true;
    try {
      await act(parts.step.valueAsNumber);
      dialog.close();
    } catch (refusal) {
      setNote(parts.refusal, refusal.message);
      parts.confirm.disabled = false;
    }
  };
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}
