-- Every instance runs this at its start, so it must leave an existing database as it is.
create sequence if not exists product_id start with 7;

create table if not exists product (
    id bigint primary key,
    name varchar(80) not null,
    description varchar(300) not null,
    price decimal(9, 2) not null,
    category varchar(20) default 'other' not null
) as values
    (1, 'Pour-over kettle', 'A gooseneck spout and a thermometer in the lid. Holds one litre.', 49.00, 'tools'),
    (2, 'Burr grinder', 'Steel burrs with forty steps, from espresso to cold brew.', 129.00, 'tools'),
    (3, 'Ceramic dripper', 'Spiral ribs for an even flow. Brews one to four cups.', 24.50, 'brewing'),
    (4, 'Brewing scale', 'Weighs to a tenth of a gram, and starts its timer as you pour.', 58.00, 'tools'),
    (5, 'Glass carafe', 'Heatproof and marked by the cup, with a cork collar.', 32.00, 'brewing'),
    (6, 'Paper filters', 'A hundred unbleached cones that fit the ceramic dripper.', 6.90, 'brewing');

-- For a database that version 0.1 made.
alter table product add column if not exists category varchar(20) default 'other' not null;
