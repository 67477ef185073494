-- Stored by the release at 4ca4735, with a loan and a reminder in doubt. The patron is sample data.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	staff_id VARCHAR NOT NULL, 
	action VARCHAR NOT NULL, 
	support_id VARCHAR, 
	at DATETIME NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE auto_borrow (
	id INTEGER NOT NULL, 
	card_id INTEGER NOT NULL, 
	reservation VARCHAR NOT NULL, 
	sealed BLOB NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(card_id) REFERENCES card (id) ON DELETE CASCADE, 
	CONSTRAINT one_auto_borrow UNIQUE (card_id, reservation)
);
CREATE TABLE card (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	user_id VARCHAR NOT NULL, 
	library_code VARCHAR NOT NULL, 
	number_hash VARCHAR NOT NULL, 
	support_id VARCHAR NOT NULL, 
	blocked BOOLEAN NOT NULL, 
	linked_at DATETIME NOT NULL, 
	sealed BLOB NOT NULL, 
	loans_due_at DATETIME NOT NULL, 
	reservations_due_at DATETIME NOT NULL, 
	next_check_at DATETIME NOT NULL, 
	revision INTEGER NOT NULL, 
	lease VARCHAR, 
	leased_until DATETIME, 
	FOREIGN KEY(user_id) REFERENCES patron (user_id) ON DELETE CASCADE, 
	CONSTRAINT one_holder UNIQUE (number_hash, library_code)
);
INSERT INTO "card" VALUES(1,'U0001','DK-790900','4b8b168e99d12a02c4ab17ca0ecf3898','HHLUL4',0,'2027-01-11 09:00:00.000000',X'32A83281BEDA5BFA221C772F4436B4E86C902687DC70FBB1B6A737491A1BBE9CCB91ED6A6D7CA4079D4CE011854B4F8188157248B6AA597622A869E789EAE1025242E8EE2C72AAE9A5AC6A0F6DDB033CB8BA921349B05CB642ECC5245299F38EE9A448C7A00413208E221FEF','2027-01-11 09:00:00.000000','2027-01-11 09:00:00.000000','2027-01-11 09:00:00.000000',1,'383fc4c8a00b72c5','2027-01-11 09:00:30.000000');
CREATE TABLE incident (
	kind VARCHAR NOT NULL, 
	code VARCHAR NOT NULL, 
	since DATETIME NOT NULL, 
	announced BOOLEAN NOT NULL, 
	over BOOLEAN NOT NULL, 
	PRIMARY KEY (kind)
);
INSERT INTO "incident" VALUES('down:Pubhub','connection lost','2027-01-11 09:00:00.000000',0,0);
CREATE TABLE invitation (
	id INTEGER NOT NULL, 
	token_hash VARCHAR NOT NULL, 
	user_id VARCHAR NOT NULL, 
	expires_at DATETIME NOT NULL, 
	sealed BLOB NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (token_hash)
);
CREATE TABLE loan_intent (
	id INTEGER NOT NULL, 
	card_id INTEGER NOT NULL, 
	book VARCHAR NOT NULL, 
	attempt VARCHAR NOT NULL, 
	automatic BOOLEAN NOT NULL, 
	result VARCHAR, 
	began_at DATETIME NOT NULL, 
	settle_at DATETIME, 
	sealed BLOB, 
	PRIMARY KEY (id), 
	FOREIGN KEY(card_id) REFERENCES card (id) ON DELETE CASCADE, 
	CONSTRAINT one_intent UNIQUE (card_id, book)
);
INSERT INTO "loan_intent" VALUES(1,1,'2b099d706f7ca54f3724c83ea78f02e4','a594884aaa08d9a5656c6bca059ef059',0,NULL,'2027-01-11 09:00:00.000000','2027-01-11 09:00:30.000000',X'4730A2FDB2CFFF69D934E4CC16E3E73B51D78C92D10FB8C11BCA6AB486C46A7A5F437CC4EC55434E7EC14352CB35B557847118B032');
CREATE TABLE notice (
	id INTEGER NOT NULL, 
	card_id INTEGER NOT NULL, 
	subject VARCHAR, 
	stage INTEGER NOT NULL, 
	kind VARCHAR NOT NULL, 
	message VARCHAR NOT NULL, 
	claimed_at DATETIME NOT NULL, 
	sent_at DATETIME, 
	matters_until DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(card_id) REFERENCES card (id) ON DELETE CASCADE, 
	CONSTRAINT one_notice UNIQUE (card_id, subject, stage)
);
INSERT INTO "notice" VALUES(1,1,'6208adc0a8f56fe9b53fb7104d7a765a',72,'loan_ends','8f28be6bf070a5d4ae9d036c3b315cdc','2027-01-11 09:00:00.000000',NULL,'2027-01-13 09:00:00.000000');
CREATE TABLE patron (
	user_id VARCHAR NOT NULL, 
	timezone VARCHAR, 
	locale VARCHAR, 
	deactivated_at DATETIME, 
	sealed BLOB NOT NULL, 
	PRIMARY KEY (user_id)
);
INSERT INTO "patron" VALUES('U0001','Europe/Copenhagen','en-US',NULL,X'229488689387A6EB0DB5234C586BAE5A34188EFE13C772BB019D31FE516B');
CREATE TABLE pin_guess (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	user_hash VARCHAR NOT NULL, 
	number_hash VARCHAR, 
	at DATETIME NOT NULL, 
	locks_user_until DATETIME, 
	locks_card_until DATETIME, 
	sealed BLOB NOT NULL
);
CREATE TABLE refusal (
	id INTEGER NOT NULL, 
	card_id INTEGER NOT NULL, 
	code VARCHAR NOT NULL, 
	at DATETIME NOT NULL, 
	help_asked_at DATETIME, 
	PRIMARY KEY (id), 
	FOREIGN KEY(card_id) REFERENCES card (id) ON DELETE CASCADE, 
	CONSTRAINT one_refusal UNIQUE (card_id, code)
);
CREATE TABLE secret_key (
	id INTEGER NOT NULL, 
	fingerprint VARCHAR NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "secret_key" VALUES(1,'c2134c839b6ffb4c0797ca27f477706ef9643b959c5dcb3372b9f8517702a94c');
CREATE TABLE seen_event (
	event_id VARCHAR NOT NULL, 
	at DATETIME NOT NULL, 
	PRIMARY KEY (event_id)
);
CREATE TABLE tally (
	month VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	total INTEGER NOT NULL, 
	PRIMARY KEY (month, name)
);
INSERT INTO "tally" VALUES('2027-01','links',1);
CREATE INDEX ix_audit_staff_id ON audit (staff_id);
CREATE INDEX ix_pin_guess_number_hash ON pin_guess (number_hash);
CREATE INDEX ix_pin_guess_user_hash ON pin_guess (user_hash);
CREATE INDEX ix_card_next_check_at ON card (next_check_at);
CREATE INDEX ix_card_support_id ON card (support_id);
CREATE INDEX ix_card_user_id ON card (user_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('pin_guess',1);
INSERT INTO "sqlite_sequence" VALUES('card',1);
COMMIT;
