"""The day of a forecast: what it sees of its series, its predictors and a rival, and what it never sees."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chaincast as cc
from tests.pipelines.real_time import GDP, monthly, points
from tests.running import planned, rate, simulate, study

JOBS = monthly()
AT = {"first_origin": "1996Q2", "last_origin": "1996Q2"}
SMALL = {"model": "ar", "chains": 1, "burn_in": 10, "draws": 20, "horizons": "1,2", "transform": "none"}


def releases(generator, frequency, name, longest_delay):
    """Long records of a series whose every value comes out after a random delay, and is revised with the next."""
    periods = pd.period_range("1990-01", "1997-12", freq=frequency)
    days = periods.end_time.normalize() + pd.to_timedelta(generator.integers(1, longest_delay, len(periods)), "D")
    days = pd.DatetimeIndex(np.maximum.accumulate(days)).unique().union([days[-1]])[-len(periods) // 3 :]
    rows = [
        (str(period), day, generator.normal())
        for count, day in enumerate(days, len(periods) - len(days) + 1)
        for period in periods[:count]
        if period.end_time < day
    ]
    return pd.DataFrame(rows, columns=["period", "vintage", name])


def spoilt(frame, dates, column, date):
    return frame.assign(**{column: frame[column].where(frame[dates] <= date, 7 * frame[column] + 1)})


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 2**32), st.none() | st.integers(1, 184))
def test_nothing_published_after_the_date_changes_a_bit_and_nothing_seen_is_as_new_as_the_outcome(seed, day):
    generator = np.random.default_rng(seed)
    series, predictor = releases(generator, "Q", "y", 80), releases(generator, "M", "x", 28)
    days = pd.date_range("1993-01-01", "1997-12-31")
    made = days[(generator.random(len(days)) < 0.03) | days.is_quarter_start]
    rival = pd.DataFrame(
        [(day, str(day.to_period("Q") + ahead), generator.normal()) for day in made for ahead in (-1, 0, 1)],
        columns=["round", "target", "point"],
    )

    def forecasts(series, predictor, rival):
        plan = planned(
            series, predictor=predictor, rival=rival, day=day, first_origin="1997Q1", last_origin="1997Q1", **SMALL
        )
        (fit,) = plan.fits
        return fit, plan.rivals[0].forecasts, simulate(fit).draws.paths

    fit, theirs, paths = forecasts(series, predictor, rival)
    date = fit.origin.date
    later = (
        spoilt(series, "vintage", "y", date),
        spoilt(predictor, "vintage", "x", date),
        spoilt(rival, "round", "point", date),
    )
    _, theirs_again, paths_again = forecasts(*later)
    np.testing.assert_array_equal(paths_again, paths)
    assert [each.quantities["value"].moments for each in theirs] == [
        each.quantities["value"].moments for each in theirs_again
    ]
    seen = [
        pd.Timestamp(fit.origin.vintage),
        fit.predictors[0].published_on,
        *(each.round.start_time for each in theirs),
    ]
    assert max(seen) <= date < series.vintage[series.period == "1997Q1"].min()
    assert fit.predictors[0].published_on == predictor.vintage[predictor.vintage <= date].max()


@pytest.mark.parametrize(
    ("day", "options", "vintage"),
    [(None, "", "1996-05"), (41, "", "1996-04"), (41, "[released=8]", "1996-05"), (37, "[released=8]", "1996-04")],
)
def test_the_day_and_the_day_of_release_decide_a_predictor_s_vintage(tmp_path, day, options, vintage):
    JOBS.to_csv(tmp_path / "jobs.csv")
    (fit,) = planned(GDP, predictor=f"{tmp_path}/jobs.csv{options}", day=day, **AT).fits
    assert (fit.predictors[0].vintage, fit.origin.vintage) == (vintage, "1996Q2")


@pytest.mark.parametrize(("day", "last"), [(32, "1996-03"), (33, "1996-04")])
def test_a_predictor_without_vintages_is_known_from_its_day_of_release(tmp_path, day, last):
    JOBS.iloc[:, -1].rename("jobs").to_csv(tmp_path / "jobs.csv")
    (fit,) = planned(GDP, predictor=f"{tmp_path}/jobs.csv[released=3]", day=day, **AT).fits
    assert str(fit.predictors[0].means.index[-1]) == last


@pytest.mark.parametrize(
    ("day", "date", "horizon"), [(41, "1996-05-11", 1), (None, "1996-05-31", 1), (12, "1996-04-12", 2)]
)
def test_a_forecast_as_of_a_past_date_is_the_study_s_of_that_date(tmp_path, day, date, horizon):
    asked = {"model": "ar", "predictor": JOBS} | ({"rival": points()} if horizon == 1 else {})
    then = study(GDP, tmp_path / "study", day=day, **AT, **asked)
    now = study(GDP, tmp_path / "now", as_of=date, threshold=0, horizons=horizon, **asked)
    same = ["model", "vintage", "target", "mean", "sd", "q05", "q95"]
    pd.testing.assert_frame_equal(now.forecasts[same], then.forecasts[same], check_exact=True)
    assert set(now.dates.date) == set(then.dates.date) == {date}
    assert now.history.period.iloc[-1] == str(pd.Period("1996Q2") - horizon)


def test_a_series_without_dates_is_cut_to_the_periods_that_had_ended():
    plan = planned(rate(), as_of="2000-05-11", threshold=0)
    assert str(plan.origins[0].period) == "2000Q2" and "no dates of publication" in " ".join(plan.provenance.notices)


def test_two_releases_in_one_month_do_not_show_a_forecast_its_outcome():
    records = GDP.rename(index=str).stack().dropna().rename_axis(["period", "vintage"]).rename("gdp").reset_index()
    days = dict(
        zip(GDP.columns, pd.period_range("1990Q1", "2000Q4", freq="Q").start_time + pd.Timedelta(days=40), strict=True)
    )
    records["vintage"] = records.vintage.map(days | {"GDP96Q2": pd.Timestamp("1996-08-02")})
    assert planned(records, **AT).origins[0].date == days["GDP96Q3"] - pd.Timedelta(days=1)
    plan = planned(records, day=180, **AT)
    assert plan.origins[0].date < days["GDP96Q3"] and "published by day 180" in " ".join(plan.provenance.notices)


def rounds(*rows):
    return pd.DataFrame([(*row, 1.0) for row in rows], columns=["round", "target", "mean", "sd"])


def used(data, rival, **asked):
    plan = planned(data, rival=rival, **asked)
    said = " ".join([*plan.provenance.notices, *(note.detail for note in plan.notes)])
    return [each.quantities["value"].mean for each in plan.rivals[0].forecasts], said


def test_today_s_forecast_takes_the_newest_round_even_after_the_period_s_end():
    assert used(GDP, rounds(("2000-10-10", "2000Q4", 4), ("2000-12-18", "2000Q4", -1)), threshold=0)[0] == [-1]
    after_the_end = rounds(("2001-04-10", "2001Q1", 9), ("2001-07-10", "2001Q2", 1), ("2001-07-10", "2001Q3", 2))
    assert used(rate(), after_the_end, threshold=0, horizons="1,2")[0] == [1, 2]


def test_a_round_about_a_past_period_counts_only_if_that_is_known_not_to_be_out():
    rival = rounds(("1996-05-10", "1996Q2", 1), ("1996-07-05", "1996Q2", 2), ("1996-07-05", "1996Q3", 3))
    means, said = used(GDP, rival, **AT)
    assert means == [1] and "1 of its forecasts are about a period that had ended" in said
    assert used(GDP, rival, day=100, **AT)[0] == [2]


def test_a_round_that_is_earlier_than_the_models_data_gets_a_warning_unless_they_share_its_day():
    early = rounds(("1996-04-05", "1996Q2", 1), ("1996-07-05", "1996Q3", 1))
    assert "so the models knew more" in used(GDP, early, **AT)[1]
    assert "knew more" not in used(GDP, early, day=5, **AT)[1] + used(GDP, points(), **AT)[1]
    assert "meets data of 1996-05-31" in used(GDP, points(), predictor=JOBS, **AT)[1]


def test_of_several_rounds_in_a_year_the_run_says_which_was_used_and_the_day_chooses():
    rival = rounds(("2032-03", "2032", 3), ("2032-11", "2032", 11))
    means, said = used(rate(frequency="Y"), rival)
    assert means == [11] and "For 2032 that is 2032-11, on day 335" in said
    assert used(rate(frequency="Y"), rival, day=100)[0] == [3]


def test_models_at_several_days_are_compared_on_the_same_cases(tmp_path):
    results = study(GDP, tmp_path, model="ar[day=10],ar[day=80],pool", predictor=JOBS, **AT)
    assert results.dates.date.tolist() == ["1996-04-10", "1996-06-19", "1996-06-19"]
    assert results.forecasts.vintage[:2].tolist() == ["1996Q1", "1996Q2"] and set(results.standings.cases) == {1}
    assert results.forecasters.day[:2].tolist() == [10, 80] and results.skill.benchmark_crps.nunique() == 1


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"day": 0}, "--day must be a whole number of at least 1"),
        ({"day": 400}, "--day 400 is long after the end .* quarterly data it runs from 1.* to 184"),
        ({"model": "ar[day=400]"}, "--day 400 is long after"),
        ({"as_of": "1980-01-01", "threshold": 0}, "before the series' first vintage, 1990Q1, came out"),
        ({"as_of": "spring", "threshold": 0}, "--as-of takes a day, written like"),
        ({"predictor": "jobs.csv[released=32]"}, "released is a day of the month"),
    ],
)
def test_a_date_that_cannot_be_is_refused_with_the_cause(asked, cause):
    with pytest.raises(cc.ChaincastError, match=cause):
        planned(GDP, **asked)
