"""Fine-tunes a teacher. Each step follows from the seed, so a killed run goes on exactly."""

import random
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import safetensors.torch
import torch
from torch import Tensor

from ..corpus.sentence import SENTENCES_PER_DOC, Sentence, is_unspaced, join_text, paragraphs
from ..errors import InputError, SettingError
from ..files import open_whole
from .batches import by_length
from .clock import Clock, say
from .encoder import Encoder
from .home import Home
from .network import LONGEST_SENTENCE, Network
from .teachers import Teacher, describe

_BATCH_PIECES = 450
_HEAD_RATE = 2e-3
_WARM_UP = 0.08  # The share of the steps over which the rates rise. Then they fall to nothing.
# By default: the epochs that come to so many steps, within these bounds.
_ENOUGH_STEPS, _FEWEST_EPOCHS, _MOST_EPOCHS = 1500, 3, 30
# Where spaces or the other steps show the words, only one paragraph in so many is read raw.
_RAW_EVERY = 6
_GLIMPSE = 200  # Dev sentences that are scored between epochs.
_SECONDS_BETWEEN_CHECKPOINTS = 300
_MOMENTS = ("step", "exp_avg", "exp_avg_sq")


class Step(NamedTuple):
    epoch: int
    loss: Callable[[], Tensor]


def train(
    home: Home,
    recipe: dict[str, Any],
    treebank: Sequence[Sentence],
    title: str,
    dev: Sequence[Sentence],
) -> None:
    """Go on from the folder's checkpoint, if it has one, and leave a trained teacher there."""
    sentences = [each for each in treebank if len(each.words) <= LONGEST_SENTENCE]
    if not sentences:
        raise InputError(
            f"--train: every sentence has over {LONGEST_SENTENCE} words. Split them into sentences."
        )
    if too_long := len(treebank) - len(sentences):
        say(f"Sentences left out of training, with over {LONGEST_SENTENCE} words: {too_long:,}.")
    torch.manual_seed(recipe["seed"])
    encoder = Encoder.pretrained(recipe["encoder"], recipe["layers"])
    heads = Network.survey(encoder, sentences)
    network = Network(encoder, heads)
    source = Path(recipe["encoder"]).resolve()
    base = source.name if source.is_dir() else recipe["encoder"]
    depth = f"{encoder.layers} layer" + "s" * (encoder.layers > 1)
    name = f"{base} ({depth}), fine-tuned on {title}"
    home.write(name=name, recipe=recipe, heads=heads)
    encoder.describe(home.folder)
    home.sweep()

    teacher = Teacher(name, network.label_words, network.label_text)
    steps = _plan(network, sentences, recipe["epochs"], recipe["seed"])
    learner = _Learner(network, recipe["learning_rate"], recipe["seed"], len(steps))
    if home.checkpoint.exists():
        with home.reading():
            learner.restore(home.checkpoint)
    say(f"Training {name}: step {learner.done:,} of {len(steps):,}.")
    clock, saved = Clock(len(steps), len(steps) - learner.done), time.monotonic()
    losses: list[float] = []
    for epoch, loss in steps[learner.done :]:
        losses.append(learner.learn(loss))
        news = f"epoch {epoch} of {steps[-1].epoch}, loss {sum(losses) / len(losses):.3f}"
        if clock.advance(1, news):
            losses.clear()
        is_last = learner.done == len(steps)
        if is_last or time.monotonic() >= saved + _SECONDS_BETWEEN_CHECKPOINTS:
            learner.save(home.checkpoint)
            saved = time.monotonic()
        if not is_last and steps[learner.done].epoch != epoch:
            say(describe(teacher.score(dev[:_GLIMPSE]), f"Start of dev after epoch {epoch}"))
    home.write(scores=teacher.score(dev))
    _save(network.state_dict(), home.weights)
    home.sweep()


def _plan(network: Network, sentences: list[Sentence], epochs: int | None, seed: int) -> list[Step]:
    """Each step learns from words, or from raw paragraphs, that are about as long as each other."""
    shuffle = random.Random(seed).shuffle
    texts = list(paragraphs(sentences, SENTENCES_PER_DOC))
    shuffle(texts)
    unspaced = is_unspaced(word.form for sentence in sentences for word in sentence.words)
    needs_all = (unspaced and not network.one_pass) or not network.heads
    every = 1 if needs_all else min(_RAW_EVERY, len(texts))
    labelled = sentences.copy() if network.heads else []

    def text_length(paragraph: list[Sentence]) -> int:
        return network.encoder.length(join_text(paragraph))

    steps: list[Step] = []
    for epoch in range(1, (epochs or _MOST_EPOCHS) + 1):
        raw = texts[epoch % every :: every]
        shuffle(labelled)
        shuffle(raw)
        losses = [
            *(partial(network.loss, b) for b in by_length(labelled, network.length, _BATCH_PIECES)),
            *(partial(network.text_loss, b) for b in by_length(raw, text_length, _BATCH_PIECES)),
        ]
        shuffle(losses)
        steps += (Step(epoch, loss) for loss in losses)
        if not epochs and epoch >= _FEWEST_EPOCHS and len(steps) >= _ENOUGH_STEPS:
            break
    return steps


class _Learner:
    """AdamW on the weights that are not frozen, and all that a checkpoint holds."""

    def __init__(self, network: Network, rate: float, seed: int, steps: int) -> None:
        self.done = 0
        self._network, self._seed, self._steps = network, seed, steps
        self._weights = {name: w for name, w in network.named_parameters() if w.requires_grad}
        encoder = [w for name, w in self._weights.items() if name.startswith("encoder.")]
        heads = [w for name, w in self._weights.items() if not name.startswith("encoder.")]
        groups = [{"params": encoder, "peak": rate}, {"params": heads, "peak": _HEAD_RATE}]
        self._optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)

    def learn(self, batch_loss: Callable[[], Tensor]) -> float:
        torch.manual_seed(self._seed + self.done)
        self._network.train()
        # Not a mean, which would make a word count for more in a small batch.
        loss = batch_loss() / _BATCH_PIECES
        loss.backward()
        if not torch.nn.utils.clip_grad_norm_(self._weights.values(), 1.0).isfinite():
            raise SettingError("Training has diverged. Start anew with a lower --learning-rate.")
        progress = (self.done + 0.5) / self._steps
        for group in self._optimizer.param_groups:
            group["lr"] = group["peak"] * min(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))
        self._optimizer.step()
        self._optimizer.zero_grad()
        self.done += 1
        return loss.item()

    def save(self, path: Path) -> None:
        moments = {
            f"{name}/{key}": value
            for name, weights in self._weights.items()
            for key, value in self._optimizer.state.get(weights, {}).items()
        }
        _save({"done": torch.tensor(self.done), **self._weights, **moments}, path)

    @torch.no_grad()
    def restore(self, path: Path) -> None:
        saved = safetensors.torch.load_file(path)
        self.done = int(saved["done"])
        for name, weights in self._weights.items():
            weights.copy_(saved[name])
            if f"{name}/step" in saved:  # Copying checks the shapes, which the optimizer does not.
                state = {k: torch.empty(() if k == "step" else weights.shape) for k in _MOMENTS}
                for key, value in state.items():
                    value.copy_(saved[f"{name}/{key}"])
                self._optimizer.state[weights] = state


def _save(tensors: dict[str, Tensor], path: Path) -> None:
    with open_whole(path) as stream:
        stream.write(safetensors.torch.save(tensors))
