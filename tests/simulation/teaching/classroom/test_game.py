"""The rules of the game, what it pays, what it hides and what it saves."""

import io
import json
import random
from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import load_config, load_run, run
from bankrun.simulation.teaching.classroom import bots, narrative, saving, views
from bankrun.simulation.teaching.classroom.debrief import debrief, why_run
from bankrun.simulation.teaching.classroom.game import MAX_PLAYERS, Refusal, Settings
from bankrun.simulation.teaching.classroom.gradebook import gradebook
from bankrun.simulation.teaching.classroom.moves import (
    Advance,
    Decide,
    Discard,
    End,
    Fire,
    Lock,
    Pause,
    Remove,
    Show,
)
from bankrun.simulation.teaching.classroom.room import Room, is_reserved
from support import HOSTILE, SHEET_KEYS, one_bank

BANK = load_config("classroom")
PLAIN = dict(zip(SHEET_KEYS, (20, 20, 0, 80, 0, 100, 9), strict=True))
"""With four players: $100 of cash, $100 of bonds and $400 of loans, against $500 of deposits."""


def seated(players="abcd", bank=BANK, **settings):
    room = Room(load_config(bank))
    for player in players:
        room.join(player, player.upper())
    room.start(Settings(**{"seats": 1} | settings))
    return room


def advance(room):
    Advance(turn=room.turn).play(room)


def decide(room, player, choice):
    Decide.now(room, player, choice).play(room)


def play_round(room, **choices):
    advance(room)
    for player, choice in choices.items():
        decide(room, player, choice)
    advance(room)


def totals(room):
    return [payoff.total for payoff in room.game.payoffs.values()]


def told(room, player="a"):
    return views.public(room), views.queue(room), views.projector(room), views.seat(room, player)


def played_by_bots(news=None, **settings):
    room = seated("", seats=100, **settings)
    while room.playing:
        advance(room)
        for bot, choice in bots.choices(room).items():
            decide(room, bot, choice)
        advance(room)
        if news and len(room.game.rounds) == 1:
            Fire(news=news).play(room)
    return room.game


def test_why_run_shows_what_4_of_10_leaving_after_the_firm_really_paid():
    """$650 is paid out. Selling every bond raises 0.88 × 0.865 of $1,125, and loans fetch half."""
    room = seated("abcdefghij")
    Fire(news="withdrawal").play(room)
    play_round(room, **dict.fromkeys("abcd", "all"))
    stay = 100 * (250 + 1125 * 0.88 * 0.865 + 562.5 / 2 - 650) / (1712.5 - 650)
    slide = why_run(BANK, room.game)
    assert slide["played"]["stay"] == pytest.approx({"others": 0.4, "stay": stay, "leave": 100})
    assert slide["played"]["leave"] == pytest.approx({"others": 0.3, "stay": 120, "leave": 100})
    assert (round(stay), slide["turn"]) == (69, pytest.approx(0.4, abs=0.005))


def test_why_run_agrees_with_the_players_payoffs_in_any_game():
    rng, checked = random.Random(0), set()
    for seats in (1, 2, 3, 5, 5, 7, 7, 10, 10, 30):
        bank = rng.choice([BANK, load_config(one_bank(PLAIN, slope=0.002))])
        room = seated(map(str, range(seats)), bank, insured=rng.random() < 0.2)
        game, news = room.game, rng.sample(["rumour", "withdrawal", "rescue", None], 4)
        while room.playing:
            if kind := news.pop():
                Fire(news=kind).play(room)
            if room.playing:
                still_in = filter(game.balance, game.seats)
                choices = "stay", "stay", "half", "all"
                play_round(room, **{player: rng.choice(choices) for player in still_in})
        played = why_run(bank, game)["played"]
        for player, payoff in game.payoffs.items():
            left_last = game.closings and game.closings[-1].asked.get(player) == 100
            if choice := "stay" if game.balance(player) == 100 else left_last and "leave":
                assert played[choice][choice] == pytest.approx(payoff.total)
                checked.add((choice, payoff.total < 100))
    assert len(checked) == 4


def test_bots_answer_to_the_interest_to_a_rumour_and_to_insurance():
    taken = [played_by_bots(interest=rate).share_out for rate in (0.05, 0.1, 0.2, 0.5)]
    assert taken == sorted(set(taken), reverse=True)
    assert (played_by_bots().failed, played_by_bots("rumour").failed) == (False, True)
    assert played_by_bots("rumour", insured=True, interest=0).share_out == 0


def test_a_rumour_changes_nothing_but_the_news():
    room = seated()
    play_round(room, a="all")
    (before, *rest), books = told(room, "b"), room.game.books
    Fire(news="rumour").play(room)
    after, *rest_after = told(room, "b")
    assert [key for key in after if after[key] != before[key]] == ["news"]
    assert (rest_after, room.game.books) == (rest, books)


def test_waiting_shows_nothing_and_the_last_choice_counts():
    room = seated()
    advance(room)
    before = told(room)
    for choice in "all", "stay", "half":
        decide(room, "b", choice)
        assert told(room) == before
    with pytest.raises(Refusal, match="between rounds"):
        Fire(news="withdrawal").play(room)
    advance(room)
    assert (room.game.balance("b"), views.queue(room)["share_out"]) == (50, 0.125)


def test_the_phone_shows_the_sum_that_a_failure_would_pay():
    room = seated(bank=one_bank(PLAIN, slope=0))
    play_round(room, a="half")
    figures = [figure for _, figure in views.public(room)["liquidation_rows"]]
    assert figures == ["$50", "$100", "$200", "$350", "$450", "78 cents"]
    assert "$50 becomes $60. If it failed now, you would get $38.89." in told(room)[3]["prospect"]


def test_the_class_is_told_what_the_firm_made_the_bank_sell():
    room = seated()
    play_round(room, a="half")
    Fire(news="withdrawal").play(room)
    assert views.public(room)["report"].startswith(
        "1 player asked for $50. The bank paid in cash. "
        "When the firm asked, the bank used up its cash and sold bonds to raise $50,"
    )


def test_money_paid_is_kept_money_left_earns_interest_and_silence_stays():
    room = seated(rounds=2, interest=0.1)
    play_round(room, a="half", b="stay")
    play_round(room, a="half", c="half")
    assert totals(room) == pytest.approx([75 + 27.5, 110, 50 + 55, 110])


@pytest.mark.parametrize(("insured", "value"), [(False, 2 / 3), (True, 1)])
def test_the_queue_shares_a_shortfall_and_claims_share_what_liquidation_raises(insured, value):
    """The second round's $150 meets $100. Then $200 from the loans is set against $300 owed."""
    room = seated(bank=one_bank(PLAIN, slope=0), insured=insured)
    play_round(room, a="all")
    play_round(room, b="all", c="half")
    claims = [0, 100 / 3, 50 + 50 / 3, 100]
    assert room.phase == "over"
    assert totals(room) == pytest.approx([100 - claim + value * claim for claim in claims])


@pytest.mark.parametrize(
    "prices",
    [
        {"market": {"impact": "exponential", "slope": 0.003}},
        {"banks.0.hidden_loss": 2},
        {"market": {"impact": "table", "table": [[0, 1], [10, 0.95], [90, 0.8]]}},
        {"market": {}, "markets": {"a": {"slope": 0.004}, "b": {"price": 0.9}}}
        | {"banks.0.portfolio": {"a": 0.7, "b": 0.3}},
    ],
)
def test_a_class_of_any_size_plays_at_the_same_bank(prices):
    bank = load_config(BANK, prices)
    ends = []
    for size in 2, 10:
        room = seated(map(str, range(size)), bank)
        play_round(room, **{str(player): "all" for player in range(size // 2)})
        assert room.game.books.withdrawals == pytest.approx(50 * size)
        books = room.game.books
        ends.append((books.price, books.leverage, books.hidden_loss / books.htm))
    alone = run(bank, {"events": [{"step": 0, "kind": "rumour", "amount": 40}]}).steps.iloc[0]
    assert ends == [pytest.approx((alone.price, alone.leverage, alone.hidden_loss / alone.htm))] * 2


def test_the_firm_takes_no_players_money_and_a_rescue_saves_a_bank_that_would_fail():
    for news, fails in (["withdrawal"], True), (["withdrawal", "rescue"], False):
        room = seated()
        for each in news:
            Fire(news=each).play(room)
        assert [room.game.balance(player) for player in "abcd"] == [100] * 4
        play_round(room, a="all", b="all")
        assert (room.game.books.withdrawals, room.game.failed) == (pytest.approx(300), fails)


def test_a_decision_counts_only_in_its_own_round():
    room = seated()
    advance(room)
    turn = room.turn
    room.join("late", "Late")
    decide(room, "a", "all")
    room.remove("d")
    for player, why in ("late", "began without you"), ("d", "removed"):
        with pytest.raises(Refusal, match=why):
            decide(room, player, "half")
    Pause(on=True).play(room)
    with pytest.raises(Refusal, match="paused"):
        decide(room, "b", "all")
    advance(room)
    with pytest.raises(Refusal, match="moved on"):
        Advance(turn=turn).play(room)
    advance(room)
    with pytest.raises(Refusal, match="had ended"):
        Decide(player="b", game=1, round=1, choice="all").play(room)
    assert room.game.books.withdrawals == pytest.approx(100)


def test_a_removed_students_money_stays_in_whatever_they_had_tapped():
    room = seated(rounds=1)
    advance(room)
    for player in "ab":
        decide(room, player, "all")
    Remove(player="a").play(room)
    advance(room)
    assert totals(room) == pytest.approx([120, 100, 120, 120])


def test_a_removed_student_who_joins_again_has_their_seat_and_one_row_in_the_gradebook():
    room = seated(rounds=2)
    room.identify("a", "S1")
    play_round(room, a="half")
    Remove(player="a").play(room)
    Lock(on=True).play(room)
    with pytest.raises(Refusal, match="locked"):
        room.join("a", "Polite")
    Lock(on=False).play(room)
    room.join("a", "Polite")
    play_round(room, a="stay")
    _, *rows = gradebook(room).decode().splitlines()
    assert (len(rows), rows[-1]) == (4, "Polite,S1,False,False,1,2,2,1.00,110.00,110.00,110.00")


@pytest.mark.parametrize("move", [Fire(news="rumour"), End()])
def test_news_and_the_result_replace_the_qr_code(move):
    room = seated()
    play_round(room)
    Show(slide="join").play(room)
    move.play(room)
    assert views.projector(room)["slide"] == "game"


def test_the_lecturer_and_the_slides_are_told_if_the_class_cannot_break_the_bank():
    """At the end of 2021 SVB could pay 80% of its uninsured deposits, but not all of them."""
    assert narrative.warning(BANK) == ""
    assert "pick a weaker bank" in narrative.warning(load_config("stylised-no-run"))
    bank = load_config("svb-2021q4")
    assert "It can fail once the firm has withdrawn" in narrative.warning(bank)
    for news, breakable in ("rumour", False), ("withdrawal", True):
        room = seated(bank=bank, rounds=1)
        Fire(news=news).play(room)
        play_round(room, a="all")
        assert debrief(bank, room.game, saving.rerun(room.game))["breakable"] == breakable


def test_who_may_join():
    room = Room(BANK)
    room.join("a", "  Zoe\u0308   B ")
    for nickname in "zoë b", "", "\u200b", "x" * 21, "\x1b[2J", "a\u202eb":
        with pytest.raises(Refusal, match="nickname"):
            room.join("b", nickname)
    Lock(on=True).play(room)
    with pytest.raises(Refusal, match="locked"):
        room.join("b", "B")
    Lock(on=False).play(room)
    for number in range(1, MAX_PLAYERS):
        room.join(str(number), str(number))
    with pytest.raises(Refusal, match="full"):
        room.join("b", "B")


def test_names_that_pose_as_a_bot_are_reserved():
    assert all(map(is_reserved, ["Bot 1", "bot", "B0T_12", "Ｂｏｔ ３", "Вот 1", "B\u200bot 1"]))
    assert all(map(is_reserved, ["Bot l", "Bot I", "Bot lO", "bot 2l", "Bot |"]))
    assert not any(map(is_reserved, ["Botham", "Boti", "Boto", "Robot 1", "Bo", "007"]))


def test_a_student_who_arrives_during_the_briefing_takes_a_bots_seat():
    room = seated("a", seats=3)
    room.join("b", "B")
    assert list(room.game.seats) == ["a", "b", "Bot 1"]


def test_with_withdrawals_hidden_no_page_can_tell_what_the_others_did():
    def seen(visible, choice):
        room = seated(visible=visible)
        advance(room)
        decide(room, "b", choice)
        during = told(room)
        advance(room)
        with pytest.raises(Refusal, match="finish the game"):
            Show(slide="clearing", game=1).play(room)
        return during, told(room)

    assert seen(False, "stay") == seen(False, "half") == seen(False, "all")
    assert seen(True, "stay")[1] != seen(True, "half")[1]


def test_the_books_do_not_show_a_hidden_loss_until_it_is_disclosed():
    def books(price, disclosed):
        bank = load_config(BANK, {"market.price": price, "banks.0.afs": 25 / price})
        return views.public(seated(bank=bank, disclosed=disclosed))["books"]

    assert books(0.5, disclosed=False) == books(1, disclosed=False)
    shown = books(0.5, disclosed=True)
    assert (shown["loss"], shown["htm"], shown["leverage"]) == (150, 150, None)


def test_a_saved_game_reruns_to_the_same_end_and_agrees_with_its_decisions():
    room = seated(["=1+1", HOSTILE, "c", "d"], rounds=6)
    play_round(room, c="half")
    play_round(room)
    Fire(news="rescue").play(room)
    play_round(room)
    Fire(news="withdrawal").play(room)
    Fire(news="rumour").play(room)
    play_round(room, **{"=1+1": "all"})
    advance(room)
    End().play(room)
    result = saving.rerun(room.game)
    saving.save(result, saving.decisions(room, room.game), Path("game"), plots=False)

    saved, again = load_run("game"), run("game/config.yaml")
    assert (again.summary, again.converged) == (saved.summary, True)
    for each in saved, again:
        assert each.steps.iloc[-1][["withdrawals", "injected"]].tolist() == pytest.approx([250, 75])
        assert each.steps.equity.iloc[-1] == pytest.approx(room.game.books.equity)
    table = pd.read_csv("game/decisions.csv").groupby("depositor")
    assert table.nickname.first().tolist()[:2] == ["'=1+1", HOSTILE.upper()]
    assert table.choice.agg(list)[1] == ["silent"] * 3 + ["all", "out"]
    assert table.requested.sum().tolist() == pytest.approx(saved.depositors.requested[1:].tolist())

    slides = json.loads(json.dumps(debrief(BANK, room.game, result), allow_nan=False))
    assert [each["share"] for each in slides["rounds"]] == pytest.approx([0.125, 0, 0, 0.25, 0])


@pytest.mark.parametrize(("news", "firm"), [("rumour", 0), ("withdrawal", 20)])
def test_the_clearing_diagram_is_in_shares_of_the_classs_money(news, firm):
    """In the config's units the class has 80, and the firm 20.

    137 − 8.5 × 14.4 is paid from cash. The cliff is at 20 + 0.88 × 30 × (1 − 0.003 × 15).
    """
    room = seated(rounds=1)
    Fire(news=news).play(room)
    play_round(room, a="all")
    slides = debrief(BANK, room.game, saving.rerun(room.game))
    levels = [slides["clearing"][name] for name in ("minimal", "tipping", "maximal")]
    assert levels == pytest.approx([max(14.6 - firm, 0) / 80, (45.212 - firm) / 80, 1])
    assert slides["share_out"] == views.queue(room)["share_out"] == 0.25


def test_a_finished_game_is_reported_whole_and_not_by_its_last_round():
    room = seated(rounds=3)
    play_round(room, a="half")
    play_round(room, a="half")
    assert views.public(room)["report"] == "1 player asked for $25. The bank paid in cash."
    Fire(news="withdrawal").play(room)
    play_round(room)
    assert views.public(room)["report"].startswith(
        "Over the whole game, 1 player asked for $75 and the firm asked for $100. "
        "The bank used up its cash and sold bonds to raise $75"
    )


def test_a_bank_that_fails_by_a_few_cents_shows_them():
    room = seated(seats=10)
    advance(room)
    room.game.settle(dict.fromkeys(room.game.seats, 0.65))
    shown = views.public(room)
    assert shown["failed"]
    assert dict(shown["book_rows"])["Equity: it fails if losses use this up"] == "−$0.05"


def test_a_discarded_game_leaves_no_trace_and_a_finished_one_cannot_be_discarded():
    def everything():
        return gradebook(room), told(room), views.console(room, ())

    room = seated(rounds=1)
    play_round(room, a="all", b="stay")
    before = everything()
    room.start(Settings())
    play_round(room, b="half")
    advance(room)
    Pause(on=True).play(room)
    with pytest.raises(Refusal, match="had ended"):
        Discard(game=1).play(room)
    Discard(game=2).play(room)
    with pytest.raises(Refusal, match="had ended"):
        Discard(game=1).play(room)
    assert everything() == before


def test_the_gradebook_flags_students_who_gave_the_same_number():
    room = Room(BANK)
    for player, number in zip("abcde", ["S 123", "s123", "S124", "", ""], strict=True):
        room.join(player, player, number)
    flags = pd.read_csv(io.BytesIO(gradebook(room))).duplicate_number
    assert flags.tolist() == [True, True, False, False, False]


def test_the_gradebook_has_a_row_for_each_student_and_keeps_text_as_text():
    room = Room(BANK)
    for student in ("a", "=1+1", "00123"), ("b", "Zoë", "20261234"), ("c", "May 5", ""):
        room.join(*student)
    room.start(Settings(rounds=2, seats=5))
    play_round(room, a="all", b="stay")
    play_round(room)
    room.remove("c")
    room.join("d", "1E5")
    room.identify("d", "123456789012345678")
    room.start(Settings(rounds=1, interest=0.1))
    play_round(room, b="half")
    room.start(Settings())
    assert gradebook(room).decode().splitlines() == [
        "\ufeffnickname,student_number,duplicate_number,removed,games,rounds,answered,participation,"
        "total_payoff,mean_payoff,game_1_payoff,game_2_payoff",
        "'=1+1,'00123,False,False,2,2,1,0.50,210.00,105.00,100.00,110.00",
        "Zoë,20261234,False,False,2,3,2,0.67,225.00,112.50,120.00,105.00",
        "'1E5,'123456789012345678,False,False,1,1,0,0.00,110.00,110.00,,110.00",
        "'May 5,,False,True,1,2,0,0.00,120.00,120.00,120.00,",
    ]
    assert "20261234" not in json.dumps([*told(room, "a"), views.console(room, ())])
