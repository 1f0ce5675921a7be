"""The rules that give a figure its status, on either side of each limit."""

import math

import pytest

from varbook.replication.rules import (
    Figure,
    erratum,
    informative,
    judge,
    judge_kupiec,
    matches,
    tolerance,
)

KY, OK, AT = "kang_yoon_2007", "oh_kim_2013", "atsmegiorgis_2016"


def figure(paper, statistic, value, model=""):
    return Figure(paper, "1", "kospi", model, "", "", 0.01, statistic, value)


@pytest.mark.parametrize(
    ("printed", "inside", "outside"),
    [
        ("0.084", 0.085, 0.0851),
        ("2.42", 2.41, 2.409),
        ("2.420", 2.419, 2.418),
        ("-1.5", -1.6, 1.5),
    ],
)
def test_a_match_is_within_one_unit_of_the_last_printed_digit(printed, inside, outside):
    assert matches(printed, inside)
    assert not matches(printed, outside)


@pytest.mark.parametrize(
    ("printed", "options", "limit"),
    [
        (figure(KY, "std", "2.083"), {}, 0.005),
        (figure(KY, "skewness", "-0.291"), {}, 0.005),
        (figure(OK, "n", "4000"), {}, 240),
        (figure(OK, "skewness", "-0.198"), {}, 0.08),
        (figure(AT, "adf", "-15.000"), {}, 0.9),
        (figure(KY, "adf", "-40.00"), {}, 0.8),
        (figure(KY, "kpss", "0.201"), {}, 0.02),
        (figure(KY, "bds", "22.00"), {}, 0.44),
        (figure(KY, "bds", "0.790", "garch"), {}, 0.3),
        (figure(KY, "beta", "0.942"), {"se": 0.04}, 0.011),
        (figure(AT, "beta", "0.928"), {"se": 0.04}, 0.041),
        (figure(KY, "beta_se", "0.100"), {}, 0.031),
        (figure(KY, "loglik", "-3704.61"), {}, 0.5),
        (figure(KY, "aic", "4.13446"), {}, 0.001),
        (figure(KY, "failure_rate", "0.050"), {"days": 500}, 0.006),
        (figure(AT, "violations", "14"), {}, 3),
        (figure(KY, "mean_exceedance", "-4.000"), {}, 0.2),
        (figure(OK, "violations", "100"), {"reach": (-2, 2)}, 3),
        (figure(OK, "lopez_loss", "100.0"), {"reach": (-4, 4)}, 4.1),
        (figure(OK, "dq_p", "0.500"), {"reach": (-0.02, 0.02)}, 0.021),
    ],
)
def test_each_tolerance_divides_close_from_differs(printed, options, limit):
    for sign in (-1, 1):
        assert judge(printed, float(printed.value) + sign * limit, **options).status == "close"
        beyond = judge(printed, float(printed.value) + sign * limit * 1.01, **options)
        assert (beyond.status, beyond.note) == ("differs", "Unexplained.")


@pytest.mark.parametrize("statistic", ["beta", "failure_rate", "kupiec_p", "dq_p", "lopez_loss"])
def test_a_figure_with_no_tolerance_is_refused(statistic):
    with pytest.raises(ValueError, match="No tolerance"):
        tolerance(figure(KY, statistic, "0.5"))


def test_a_missing_value_differs():
    assert judge(figure(AT, "shape_se", "0.274"), math.nan).status == "differs"
    assert judge(figure(OK, "dq_p", "0.900"), math.nan, reach=(-1, 1)).status == "differs"


@pytest.mark.parametrize("statistic", ["n", "violations"])
def test_a_count_matches_only_if_it_is_equal(statistic):
    statuses = [judge(figure(AT, statistic, "21"), ours).status for ours in (20, 21, 22)]
    assert statuses == ["close", "matches", "close"]


@pytest.mark.parametrize(("ours", "status"), [(0.3005, "matches"), (0.051, "close"), (0.049, "differs")])
def test_a_pvalue_with_the_opposite_verdict_is_never_close(ours, status):
    assert judge(figure(OK, "dq_p", "0.300"), ours, reach=(-1, 1)).status == status


@pytest.mark.parametrize(("statistic", "value"), [("kupiec_lr", "4.098"), ("kupiec_p", "0.043")])
def test_one_violation_more_is_not_close_if_it_turns_kupiecs_verdict(statistic, value):
    printed = figure(AT, statistic, value)  # printed for 8 violations in 1,513 days, which rejects
    findings = [judge_kupiec(printed, ours=(x, 1513), theirs=(8, 1513)) for x in (7, 9)]
    assert [finding.status for finding in findings] == ["close", "differs"]
    assert "opposite" in findings[1].note


def test_inputs_and_values_that_any_model_gives_are_not_informative():
    assert not informative(figure(AT, "n", "1513"))
    assert not any(informative(figure(OK, "dq_p", value)) for value in ("0.000", "-0.000", "0.001", "1.000"))
    assert informative(figure(OK, "dq_p", "0.002")) and informative(figure(OK, "violations", "1"))


@pytest.mark.parametrize(
    ("ours", "theirs", "status"),
    [(21, 21, "matches"), (18, 21, "close"), (17, 21, "differs"), (22, 20, "differs")],
)
def test_a_kupiec_figure_needs_a_near_count_and_must_follow_from_the_papers(ours, theirs, status):
    printed = figure(AT, "kupiec_lr", "2.052")  # printed for 21 violations in 1,513 days
    assert judge_kupiec(printed, ours=(ours, 1513), theirs=(theirs, 1513)).status == status


@pytest.mark.parametrize(("ours", "agreement"), [(13, "matches"), (16, "close"), (17, "differs")])
def test_an_erratum_is_the_papers_and_our_agreement_with_its_correction_is_apart(ours, agreement):
    finding = erratum(judge(figure(AT, "violations", "13"), ours), "A slip.")
    assert (finding.status, finding.agreement, finding.reading) == ("erratum", agreement, "13")
    assert finding.note.startswith("A slip.")
    assert finding.note.endswith("Unexplained.") == (agreement == "differs")
