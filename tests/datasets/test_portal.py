import skshared as sk


def test_totals_are_those_of_the_teaching_database():
    rodents = sk.datasets.load_portal()
    # Its 34,247 rodent records, less the 70 identified to genus or not at all.
    assert rodents.to_numpy().sum() == 34_247 - 70
    assert rodents["Dipodomys merriami"].sum() == 10_596
    rows = rodents.index.to_frame(index=False)
    assert rodents.index.is_unique
    assert (rows["year"].min(), rows["year"].max()) == (1977, 2002)
    assert rows.groupby("treatment")["plot"].nunique().to_dict() == {
        "Control": 8,
        "Long-term Krat Exclosure": 4,
        "Rodent Exclosure": 6,
        "Short-term Krat Exclosure": 4,
        "Spectab exclosure": 2,
    }
