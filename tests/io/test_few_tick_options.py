from ca_io.cells.tick_lists import find_splitter

WRITTEN_IN = ["None", "Our own", "Bus;taxi", "Bus;Car;it depends", "Walk", "Bike;ferry", "Skates"]


def test_three_options_are_ticks_though_many_were_written_in():
    ticked = ["Bus", "Car", "Bike", "Bus;Car", "Bus;Bike", "Bus;Car;Bike"]
    assert find_splitter([*ticked, *WRITTEN_IN]).options("Bus;Car") == ["Bus", "Car"]


def test_a_stray_semicolon_between_two_answers_makes_no_ticks():
    assert find_splitter(["Bus", "Car", "Bike", "Bus;Car", *WRITTEN_IN]) is None
