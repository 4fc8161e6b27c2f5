"""A plain classifier system of dicts and lists, which takes the compiled one's random draws.

A condition maps each specified attribute to a value if discrete, or to [low, high] if not.
"""

import math
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, replace


@dataclass(eq=False)
class Rule:
    condition: dict
    label: int
    birth: int = 0
    last_bred: int = 0
    fitness: float = 0.01
    niche_size: float = 0.0
    numerosity: int = 1
    experience: int = 0
    correct: int = 0

    def matches(self, row):
        return all(
            math.isnan(row[at])
            or (test[0] < row[at] < test[1] if isinstance(test, list) else row[at] == test)
            for at, test in self.condition.items()
        )

    def same_as(self, other):
        return self.label == other.label and self.condition == other.condition

    def more_general_than(self, other):
        return self.condition.keys() < other.condition.keys() and all(
            test[0] <= other.condition[at][0] and other.condition[at][1] <= test[1]
            if isinstance(test, list)
            else test == other.condition[at]
            for at, test in self.condition.items()
        )


def predict(rules, row):
    """The elected class, or None."""
    sums = {}
    for rule in rules:
        if rule.matches(row):
            strength, copies, births = sums.get(rule.label, (0, 0, 0))
            sums[rule.label] = (
                strength + rule.fitness * rule.numerosity,
                copies + rule.numerosity,
                births + rule.birth,
            )
    best = max(sums.values(), default=(0,))
    winners = [label for label in sums if sums[label] == best]
    return winners[0] if best[0] > 0 and len(winners) == 1 else None


class PlainSystem:
    """`spans` holds None for a discrete attribute; `choose(correct_set, t)` gives two rules."""

    def __init__(self, rows, labels, *, classes, spans, settings, choose, rng):
        self.rows, self.labels, self.classes, self.spans = rows, labels, classes, spans
        self.settings, self.choose, self.draw = settings, choose, rng.random
        self.rules = []
        self.events = Counter()

    def step(self, t):
        row, label = self.rows[t % len(self.rows)], self.labels[t % len(self.rows)]
        known = [at for at, value in enumerate(row) if not math.isnan(value)]
        match_set = [rule for rule in self.rules if rule.matches(row)]
        if known and not any(rule.label == label for rule in match_set):
            match_set.append(Rule(self.cover(row, known), label, birth=t, last_bred=t))
            self.rules.append(match_set[-1])
        self.update(match_set, label)
        correct_set = [rule for rule in match_set if rule.label == label]
        if self.settings.subsumption:
            self.subsume(correct_set)
        stamps = [rule.last_bred for rule in correct_set for _ in range(rule.numerosity)]
        if stamps and t - sum(stamps) / len(stamps) >= self.settings.breeding_interval:
            for rule in correct_set:
                rule.last_bred = t
            self.breed(correct_set, row, known, t)
        while sum(rule.numerosity for rule in self.rules) > self.settings.population:
            self.delete()

    def specify(self, row, at):
        if self.spans[at] is None:
            return row[at]
        radius = self.spans[at] * (25 + int(self.draw() * 51)) / 200
        return [row[at] - radius, row[at] + radius]

    def cover(self, row, known):
        chance = self.settings.specify_probability
        condition = {at: self.specify(row, at) for at in known if self.draw() < chance}
        return condition or self.cover(row, known)

    def update(self, match_set, label):
        size, beta = sum(rule.numerosity for rule in match_set), self.settings.niche_learning_rate
        for rule in match_set:
            rule.experience += 1
            if rule.experience < 1 / beta:
                rule.niche_size = (rule.niche_size * (rule.experience - 1) + size) / rule.experience
            else:
                rule.niche_size += beta * (size - rule.niche_size)
            rule.correct += rule.label == label
            rule.fitness = (rule.correct / rule.experience) ** self.settings.fitness_exponent

    def qualifies(self, rule):
        return (
            rule.experience > self.settings.subsumption_experience
            and rule.correct / rule.experience > self.settings.subsumption_accuracy
        )

    def subsume(self, correct_set):
        held = None
        for rule in filter(self.qualifies, correct_set):
            if held is None or rule.more_general_than(held):
                held = rule
        for rule in [rule for rule in correct_set if held and held.more_general_than(rule)]:
            held.numerosity += rule.numerosity
            self.rules.remove(rule)
            correct_set.remove(rule)
            self.events["absorbed in the correct set"] += 1

    def breed(self, correct_set, row, known, t):
        parents = self.choose(correct_set, t) if len(correct_set) > 1 else correct_set * 2
        children = first, second = [
            replace(deepcopy(parent), numerosity=1, experience=0, correct=0, birth=t, last_bred=t)
            for parent in parents
        ]
        crossed = False
        if not first.same_as(second) and self.draw() < self.settings.crossover_probability:
            moved = self.cross(first.condition, second.condition)
            crossed = moved and second.condition.keys() != parents[0].condition.keys()
        if crossed:
            first.fitness = second.fitness = (first.fitness + second.fitness) / 2
        mutated = [self.mutate(child, row, known) for child in children]
        for child in children:
            child.fitness *= self.settings.offspring_fitness
            if (crossed or any(mutated)) and child.condition:
                self.insert(child, parents, correct_set)

    def cross(self, first, second):
        moved = False
        for at in sorted(first.keys() | second.keys()):
            if at not in first or at not in second:
                if self.draw() < 0.5:
                    giver, taker = (first, second) if at in first else (second, first)
                    taker[at], moved = giver.pop(at), True
            elif self.spans[at] is not None:
                way = int(self.draw() * 4)
                if way < 2:
                    first[at][way], second[at][way] = second[at][way], first[at][way]
                else:
                    ends = first.pop(at) + second.pop(at)
                    (first if way == 2 else second)[at] = [min(ends), max(ends)]
        return moved

    def mutate(self, child, row, known):
        chance, mutated = self.settings.mutation_probability, False
        for at in known:
            if self.draw() < chance:
                mutated = True
                if at not in child.condition:
                    child.condition[at] = self.specify(row, at)
                elif self.spans[at] is None or self.draw() < 0.5:
                    del child.condition[at]
                else:
                    end = int(self.draw() * 2)
                    child.condition[at][end] += (self.draw() - 0.5) * self.spans[at]
                    child.condition[at].sort()
        if self.classes > 1 and self.draw() < chance:
            others = [*range(child.label + 1, self.classes), *range(child.label)]
            child.label, mutated = others[int(self.draw() * len(others))], True
        return mutated

    def insert(self, child, parents, correct_set):
        if self.settings.subsumption:
            draw = self.draw()
            by_parents, by_others = (
                [
                    rule
                    for rule in rules
                    if self.qualifies(rule)
                    and rule.label == child.label
                    and rule.more_general_than(child)
                ]
                for rules in (parents, correct_set)
            )
            if by_others:
                general = by_parents[0] if by_parents else by_others[int(draw * len(by_others))]
                general.numerosity += 1
                self.events["absorbed by a parent" if by_parents else "absorbed by another"] += 1
                return
        for rule in self.rules:
            if rule.same_as(child):
                rule.numerosity += 1
                self.events["copied"] += 1
                return
        self.rules.append(child)

    def delete(self):
        copies = sum(rule.numerosity for rule in self.rules)
        mean = sum(rule.fitness * rule.numerosity for rule in self.rules) / copies
        votes = []
        for rule in self.rules:
            vote = rule.niche_size * rule.numerosity
            if (
                rule.experience >= self.settings.deletion_experience
                and rule.fitness / rule.numerosity < self.settings.low_fitness * mean
            ):
                vote *= mean / ((rule.fitness or 0.01) / rule.numerosity)
                self.events["unfit" if rule.fitness else "never right"] += 1
            votes.append(vote)
        point = self.draw() * sum(votes)
        for rule, vote in zip(self.rules, votes, strict=True):
            point -= vote
            if point < 0:
                rule.numerosity -= 1
                break
        self.rules = [rule for rule in self.rules if rule.numerosity]
