-- Stored by the release at 4ca4735, with a loan and a reminder in doubt. The patron is sample data.
SELECT pg_catalog.set_config('search_path', '', false);
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.audit (
    id integer NOT NULL,
    staff_id character varying NOT NULL,
    action character varying NOT NULL,
    support_id character varying,
    at timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.audit_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audit_id_seq OWNED BY public.audit.id;
CREATE TABLE public.auto_borrow (
    id integer NOT NULL,
    card_id integer NOT NULL,
    reservation character varying NOT NULL,
    sealed bytea NOT NULL
);
CREATE SEQUENCE public.auto_borrow_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.auto_borrow_id_seq OWNED BY public.auto_borrow.id;
CREATE TABLE public.card (
    id integer NOT NULL,
    user_id character varying NOT NULL,
    library_code character varying NOT NULL,
    number_hash character varying NOT NULL,
    support_id character varying NOT NULL,
    blocked boolean NOT NULL,
    linked_at timestamp with time zone NOT NULL,
    sealed bytea NOT NULL,
    loans_due_at timestamp with time zone NOT NULL,
    reservations_due_at timestamp with time zone NOT NULL,
    next_check_at timestamp with time zone NOT NULL,
    revision integer NOT NULL,
    lease character varying,
    leased_until timestamp with time zone
);
CREATE SEQUENCE public.card_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.card_id_seq OWNED BY public.card.id;
CREATE TABLE public.incident (
    kind character varying NOT NULL,
    code character varying NOT NULL,
    since timestamp with time zone NOT NULL,
    announced boolean NOT NULL,
    over boolean NOT NULL
);
CREATE TABLE public.invitation (
    id integer NOT NULL,
    token_hash character varying NOT NULL,
    user_id character varying NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    sealed bytea NOT NULL
);
CREATE SEQUENCE public.invitation_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.invitation_id_seq OWNED BY public.invitation.id;
CREATE TABLE public.loan_intent (
    id integer NOT NULL,
    card_id integer NOT NULL,
    book character varying NOT NULL,
    attempt character varying NOT NULL,
    automatic boolean NOT NULL,
    result character varying,
    began_at timestamp with time zone NOT NULL,
    settle_at timestamp with time zone,
    sealed bytea
);
CREATE SEQUENCE public.loan_intent_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.loan_intent_id_seq OWNED BY public.loan_intent.id;
CREATE TABLE public.notice (
    id integer NOT NULL,
    card_id integer NOT NULL,
    subject character varying,
    stage integer NOT NULL,
    kind character varying NOT NULL,
    message character varying NOT NULL,
    claimed_at timestamp with time zone NOT NULL,
    sent_at timestamp with time zone,
    matters_until timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.notice_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.notice_id_seq OWNED BY public.notice.id;
CREATE TABLE public.patron (
    user_id character varying NOT NULL,
    timezone character varying,
    locale character varying,
    deactivated_at timestamp with time zone,
    sealed bytea NOT NULL
);
CREATE TABLE public.pin_guess (
    id integer NOT NULL,
    user_hash character varying NOT NULL,
    number_hash character varying,
    at timestamp with time zone NOT NULL,
    locks_user_until timestamp with time zone,
    locks_card_until timestamp with time zone,
    sealed bytea NOT NULL
);
CREATE SEQUENCE public.pin_guess_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.pin_guess_id_seq OWNED BY public.pin_guess.id;
CREATE TABLE public.refusal (
    id integer NOT NULL,
    card_id integer NOT NULL,
    code character varying NOT NULL,
    at timestamp with time zone NOT NULL,
    help_asked_at timestamp with time zone
);
CREATE SEQUENCE public.refusal_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.refusal_id_seq OWNED BY public.refusal.id;
CREATE TABLE public.secret_key (
    id integer NOT NULL,
    fingerprint character varying NOT NULL
);
CREATE SEQUENCE public.secret_key_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.secret_key_id_seq OWNED BY public.secret_key.id;
CREATE TABLE public.seen_event (
    event_id character varying NOT NULL,
    at timestamp with time zone NOT NULL
);
CREATE TABLE public.tally (
    month character varying NOT NULL,
    name character varying NOT NULL,
    total integer NOT NULL
);
ALTER TABLE ONLY public.audit ALTER COLUMN id SET DEFAULT nextval('public.audit_id_seq'::regclass);
ALTER TABLE ONLY public.auto_borrow ALTER COLUMN id SET DEFAULT nextval('public.auto_borrow_id_seq'::regclass);
ALTER TABLE ONLY public.card ALTER COLUMN id SET DEFAULT nextval('public.card_id_seq'::regclass);
ALTER TABLE ONLY public.invitation ALTER COLUMN id SET DEFAULT nextval('public.invitation_id_seq'::regclass);
ALTER TABLE ONLY public.loan_intent ALTER COLUMN id SET DEFAULT nextval('public.loan_intent_id_seq'::regclass);
ALTER TABLE ONLY public.notice ALTER COLUMN id SET DEFAULT nextval('public.notice_id_seq'::regclass);
ALTER TABLE ONLY public.pin_guess ALTER COLUMN id SET DEFAULT nextval('public.pin_guess_id_seq'::regclass);
ALTER TABLE ONLY public.refusal ALTER COLUMN id SET DEFAULT nextval('public.refusal_id_seq'::regclass);
ALTER TABLE ONLY public.secret_key ALTER COLUMN id SET DEFAULT nextval('public.secret_key_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0001');
INSERT INTO public.card VALUES (1, 'U0001', 'DK-790900', '4b8b168e99d12a02c4ab17ca0ecf3898', 'HHLUL4', false, '2027-01-11 09:00:00+00', '\x07986732cd672bf0d2f2ca99fdc8ee3990289a14f9c4d596d0c9873ae5b6077fe42c610c1c54f6e23cd0b4cfd8f3020a53c7fd869a27c3dc4053f1ce2d84f79840c7208682ff0887d0f4b6ca228f931fcbb3385359502ba9a18138e93a3371b2fa34729cf2e6854f9eaee98b', '2027-01-11 09:00:00+00', '2027-01-11 09:00:00+00', '2027-01-11 09:00:00+00', 1, '45e0ff1b88cbed88', '2027-01-11 09:00:30+00');
INSERT INTO public.incident VALUES ('down:Pubhub', 'connection lost', '2027-01-11 09:00:00+00', false, false);
INSERT INTO public.loan_intent VALUES (1, 1, '8e273af39204c00e822f45359fe03b61', '18d91f5ba279696ca47a6d3e883b4d83', false, NULL, '2027-01-11 09:00:00+00', '2027-01-11 09:00:30+00', '\x54c9f8fb1d512b994f70e3de49182b1dc2ff26967e76f4dc5f59d66a4aa962e998f35b9ccd27bbc7f9b93caf993ea79fc5aad8dde9');
INSERT INTO public.notice VALUES (1, 1, '97b9645899c545f5a74706739829d951', 72, 'loan_ends', 'cfb2941275543bb9d8aa0867cde2fd63', '2027-01-11 09:00:00+00', NULL, '2027-01-13 09:00:00+00');
INSERT INTO public.patron VALUES ('U0001', 'Europe/Copenhagen', 'en-US', NULL, '\x7155c09c844cbe8135e021c337837e48159bdf96720b50185a517009d589');
INSERT INTO public.secret_key VALUES (1, 'c2134c839b6ffb4c0797ca27f477706ef9643b959c5dcb3372b9f8517702a94c');
INSERT INTO public.tally VALUES ('2027-01', 'links', 1);
SELECT pg_catalog.setval('public.audit_id_seq', 1, false);
SELECT pg_catalog.setval('public.auto_borrow_id_seq', 1, false);
SELECT pg_catalog.setval('public.card_id_seq', 1, true);
SELECT pg_catalog.setval('public.invitation_id_seq', 1, false);
SELECT pg_catalog.setval('public.loan_intent_id_seq', 1, true);
SELECT pg_catalog.setval('public.notice_id_seq', 1, true);
SELECT pg_catalog.setval('public.pin_guess_id_seq', 1, true);
SELECT pg_catalog.setval('public.refusal_id_seq', 1, false);
SELECT pg_catalog.setval('public.secret_key_id_seq', 1, false);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.auto_borrow
    ADD CONSTRAINT auto_borrow_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.card
    ADD CONSTRAINT card_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.incident
    ADD CONSTRAINT incident_pkey PRIMARY KEY (kind);
ALTER TABLE ONLY public.invitation
    ADD CONSTRAINT invitation_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.invitation
    ADD CONSTRAINT invitation_token_hash_key UNIQUE (token_hash);
ALTER TABLE ONLY public.loan_intent
    ADD CONSTRAINT loan_intent_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.notice
    ADD CONSTRAINT notice_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.auto_borrow
    ADD CONSTRAINT one_auto_borrow UNIQUE (card_id, reservation);
ALTER TABLE ONLY public.card
    ADD CONSTRAINT one_holder UNIQUE (number_hash, library_code);
ALTER TABLE ONLY public.loan_intent
    ADD CONSTRAINT one_intent UNIQUE (card_id, book);
ALTER TABLE ONLY public.notice
    ADD CONSTRAINT one_notice UNIQUE (card_id, subject, stage);
ALTER TABLE ONLY public.refusal
    ADD CONSTRAINT one_refusal UNIQUE (card_id, code);
ALTER TABLE ONLY public.patron
    ADD CONSTRAINT patron_pkey PRIMARY KEY (user_id);
ALTER TABLE ONLY public.pin_guess
    ADD CONSTRAINT pin_guess_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.refusal
    ADD CONSTRAINT refusal_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.secret_key
    ADD CONSTRAINT secret_key_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.seen_event
    ADD CONSTRAINT seen_event_pkey PRIMARY KEY (event_id);
ALTER TABLE ONLY public.tally
    ADD CONSTRAINT tally_pkey PRIMARY KEY (month, name);
CREATE INDEX ix_audit_staff_id ON public.audit USING btree (staff_id);
CREATE INDEX ix_card_next_check_at ON public.card USING btree (next_check_at);
CREATE INDEX ix_card_support_id ON public.card USING btree (support_id);
CREATE INDEX ix_card_user_id ON public.card USING btree (user_id);
CREATE INDEX ix_pin_guess_number_hash ON public.pin_guess USING btree (number_hash);
CREATE INDEX ix_pin_guess_user_hash ON public.pin_guess USING btree (user_hash);
ALTER TABLE ONLY public.auto_borrow
    ADD CONSTRAINT auto_borrow_card_id_fkey FOREIGN KEY (card_id) REFERENCES public.card(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.card
    ADD CONSTRAINT card_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.patron(user_id) ON DELETE CASCADE;
ALTER TABLE ONLY public.loan_intent
    ADD CONSTRAINT loan_intent_card_id_fkey FOREIGN KEY (card_id) REFERENCES public.card(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.notice
    ADD CONSTRAINT notice_card_id_fkey FOREIGN KEY (card_id) REFERENCES public.card(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.refusal
    ADD CONSTRAINT refusal_card_id_fkey FOREIGN KEY (card_id) REFERENCES public.card(id) ON DELETE CASCADE;
