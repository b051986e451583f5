-- Inserts, an index, a join, grouping and sorting.
CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INTEGER, item TEXT, cents INTEGER);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < $rows)
INSERT INTO orders SELECT i, i * 7919 % 5003, printf('item-%x', i * 31 % 997), i * 104729 % 10007 FROM n;
CREATE INDEX by_item ON orders(item, customer);
SELECT item, count(*), sum(cents) FROM orders GROUP BY item ORDER BY 3 DESC, 1 LIMIT 5;
SELECT count(*), sum(b.cents) FROM orders a JOIN orders b ON b.id = a.cents WHERE a.item LIKE '%a%';
UPDATE orders SET cents = cents + customer WHERE id % 3 = 0;
SELECT customer, max(cents) FROM orders GROUP BY customer ORDER BY 2 DESC, 1 LIMIT 5;
